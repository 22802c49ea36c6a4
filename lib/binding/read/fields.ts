import { onDemand } from '../../on-demand.js';
import type { BoundSection, Instance } from '../../record/bound-field.js';
import {
  type ClassDescription,
  type FieldDescription,
  isScalar,
} from '../../schema/description.js';
import { readField } from './field.js';
import type { Reading, Siblings, Slot } from './reading.js';
import { startField } from './start-field.js';

const special = onDemand<typeof import('./special-field.js')>(() => require('./special-field.js'));

/** Builds an instance of a class and reads each of its fields. */
export function bindFields(
  holding: Reading,
  description: ClassDescription,
  slot: Slot,
): BoundSection {
  const { context, bound: holder } = holding;
  const { scope, keys } = slot;
  const instance = (description.target ? new description.target() : {}) as Instance;
  const siblings: Siblings = { description, scope };
  const isPlainSection = slot.base == null && !holder.secret && !context.options.transform;

  const fields = description.fields.map((field) => {
    const reading = startField(holding, keys, instance, field);
    if (!isPlainSection || !isPlainField(field))
      return special().readSpecialField(holding, reading, siblings, slot);
    readField(reading, scope.endingAt(field.names[0].lookup), siblings, instance[field.key]);
    return reading.bound;
  });
  if (description.unmarked.length) special().warnOfUnmarked(holding, siblings);
  return {
    description,
    instance,
    path: keys.length ? holder.path.concat(keys) : holder.path,
    fields,
    keys,
    scope: description.isConditional ? scope : undefined,
  };
}

/** A scalar that answers to its property's name alone. */
function isPlainField(field: FieldDescription): boolean {
  const { names, evidence } = field;
  const isSpecial =
    field.secret ||
    field.isUnexposed ||
    field.initializedBy ||
    field.copied ||
    evidence?.transformer.exposed ||
    evidence?.transformer.chooseType;
  return (
    !isSpecial &&
    names.length === 1 &&
    !names[0].absolute &&
    names[0].levels[0] === field.key &&
    isScalar(field.type)
  );
}
