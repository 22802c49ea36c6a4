import { describeMatch } from '../../layers/match.js';
import { normalize } from '../../layers/names.js';
import { onDemand } from '../../on-demand.js';
import { BoundField, type BoundSection, type Instance } from '../../record/bound-field.js';
import type { ClassDescription, FieldDescription } from '../../schema/description.js';
import { fieldScope, type Siblings } from './field-scope.js';
import { readField } from './field.js';
import { Reading, type Slot } from './reading.js';

const exposure = onDemand<typeof import('./transforms/exposure.js')>(() =>
  require('./transforms/exposure.js'),
);
const copies = onDemand<typeof import('./copied.js')>(() => require('./copied.js'));
const chosenTypes = onDemand<typeof import('./transforms/chosen-type.js')>(() =>
  require('./transforms/chosen-type.js'),
);

/** Starts the reading of one field of the instance at `keys` inside the holder's value. */
export function startField(
  holding: Reading,
  keys: readonly string[],
  instance: Instance,
  field: FieldDescription,
): Reading {
  const { context, root, bound: holder } = holding;
  const main = field.names.at(0);
  const path = below(holder.path, keys, field.key);
  const isNamedByPath =
    holder.levels === holder.path && main?.levels.length === 1 && main.levels[0] === field.key;
  const levels = main?.absolute
    ? main.levels
    : isNamedByPath
      ? path
      : holder.levels.concat(keys, main?.levels ?? field.key);
  const isSecret =
    holder.secret ||
    field.secret === true ||
    context.isSensitive(path) ||
    context.isSensitive(levels);
  const bound = new BoundField(field, path, levels, context.findings, isSecret);
  bound.verbatim = holder.verbatim || field.verbatim === true;
  return new Reading(context, root, bound, instance, holding.read);
}

/** Most fields are at most one level down, where a literal is several times faster than `concat`. */
function below(path: readonly string[], keys: readonly string[], key: string): string[] {
  if (keys.length || path.length > 1) return path.concat(keys, key);
  return path.length ? [path[0], key] : [key];
}

/** Builds an instance of a class and reads each of its fields. */
export function bindFields(
  holding: Reading,
  description: ClassDescription,
  slot: Slot,
): BoundSection {
  const { context, bound: holder } = holding;
  const { scope, keys } = slot;
  const instance = (description.target ? new description.target() : {}) as Instance;
  const given = slot.base as Instance | undefined;
  const siblings: Siblings = { description, scope };

  const fields = description.fields.map((field) => {
    const { key, evidence } = field;
    let reading = startField(holding, keys, instance, field);
    if (field.isGetter) return reading.bound;
    if (field.isUnexposed ?? evidence?.transformer.exposed ?? context.options.transform)
      exposure().warnOfExposure(reading, siblings);
    if (evidence?.transformer.chooseType) {
      const type = chosenTypes().chooseType(reading, siblings);
      if (!type) return reading.bound;
      reading = startField(holding, keys, instance, { ...reading.bound.field, type });
    }

    const initial = field.initializedBy
      ? (new field.initializedBy() as Instance)[key]
      : instance[key];
    const isGiven = given?.[key] !== undefined && given[key] !== initial;
    const own = fieldScope(reading, siblings, holder.secret || field.secret === true);
    readField(reading, own, siblings, isGiven ? given[key] : initial, isGiven);
    if (field.copied) copies().warnOfCopied(reading);
    return reading.bound;
  });

  for (const key of description.unmarked) {
    const match = scope.child(normalize(key)).ends.at(-1);
    if (!match) continue;
    holding.warn(
      `${describeMatch(match)} is ignored: ${description.name}.${key} has no decorator and no ` +
        'default, so it is not a field; add a validator or @ConfigKey()',
    );
  }
  const path = holder.path.concat(keys);
  return {
    description,
    instance,
    path,
    fields,
    keys,
    scope: description.isConditional ? scope : undefined,
  };
}
