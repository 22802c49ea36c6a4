import { describeMatch, type Match } from '../../layers/match.js';
import { normalize } from '../../layers/names.js';
import type { Scope } from '../../layers/scope.js';
import {
  append,
  BoundField,
  type BoundSection,
  fieldsBelow,
  type Instance,
} from '../../record/bound-field.js';
import type { ConfigClass } from '../../schema/config-class.js';
import { describeClass } from '../../schema/describe-class.js';
import type { ClassDescription, SectionType } from '../../schema/description.js';
import { activeVariants } from '../../schema/registry.js';
import { mustBeOneOf } from '../convert/scalars.js';
import { fieldScope } from './field-scope.js';
import { readField } from './field.js';
import { type Reader, Reading, type Slot } from './reading.js';
import { openStructure } from './structure.js';

/** Builds an instance of a class and reads each of its fields. */
export const readSection: Reader<SectionType> = (reading, type, slot) => {
  const { bound } = reading;
  const isField = slot.keys.length === 0;
  if (type.maybeList && isField && slot.scope.matches.some(isListShaped)) {
    const item = { ...type, maybeList: false };
    return reading.read(reading, { kind: 'list', item, separator: ',' }, slot);
  }
  // An unrelated variable, such as the shell's MAIL, is no fault of a section named `mail`.
  const scope = openStructure(reading, slot, ({ layer, embedded }) => {
    return (
      isField &&
      !embedded &&
      (layer.traits.variables !== undefined || layer.traits.kind === 'stored')
    );
  });
  const isKept = slot.base != null && !(isField && bound.field.jsonSchema);
  const mayBeAbsent = !isKept && (!isField || bound.field.optional);
  if (mayBeAbsent && !scope.matches.length && !(isField && hasAbsoluteNames(type)))
    return undefined;

  const description = chooseClass(reading, type, { ...slot, scope });
  if (!description) return undefined;
  const section = bindFields(reading, description, { ...slot, scope });
  if (mayBeAbsent && isField && !isPresent(section, scope)) return undefined;
  bound.sections = append(bound.sections, section);
  return section.instance;
};

function isListShaped({ rest, node }: Match): boolean {
  if (rest) return /^\d+(_|\.|$)/.test(rest);
  return node.isList ?? (typeof node.value === 'string' && node.value.trimStart().startsWith('['));
}

function hasAbsoluteNames(type: SectionType): boolean {
  return type.describe().fields.some(({ names }) => names.some(({ absolute }) => absolute));
}

/** Whether an optional section is set. An empty variable, or one that no field reads, is not enough. */
function isPresent(section: BoundSection, scope: Scope): boolean {
  const isSet = (bound: BoundField): boolean =>
    bound.failed || bound.misfits !== undefined || (bound.isFromSource && bound.value !== '');
  return (
    scope.ends.some(({ node, rank }) => rank < 0 || node.children?.length === 0) ||
    section.fields.some((field) => fieldsBelow(field).some(isSet))
  );
}

function chooseClass(
  reading: Reading,
  type: SectionType,
  slot: Slot,
): ClassDescription | undefined {
  const { bound, context } = reading;
  const declared = type.describe();
  let target = declared.target;
  if (!target) return declared;
  if (slot.base instanceof target) target = slot.base.constructor as ConfigClass;
  if (type.variants) {
    const { property, classes } = type.variants;
    const values = [...classes.keys()];
    const keys = [...slot.keys, property];
    const scope = slot.scope.child(normalize(property));
    const name = reading.read(reading, { kind: 'enum', values }, { scope, keys });
    const named = classes.get((name ?? (slot.base as Instance | undefined)?.[property]) as string);
    if (!named && target === declared.target) {
      return bound.fail(
        bound.failed ? undefined : { message: `is not set, and ${mustBeOneOf(values)}`, keys },
      );
    }
    target = named ?? target;
  }
  const variants = activeVariants(target, context.source);
  if (variants.length === 1) return describeClass(variants[0]);
  const names = variants.map(({ name }) => name).join(' and ');
  return bound.fail({ message: `is replaced by both ${names} under one profile`, keys: slot.keys });
}

function bindFields(reading: Reading, description: ClassDescription, slot: Slot): BoundSection {
  const { context, root, bound: holder } = reading;
  const { scope, keys } = slot;
  const instance = (description.target ? new description.target() : {}) as Instance;
  const path = [...holder.path, ...keys];
  const levels = [...holder.levels, ...keys];
  const given = slot.base as Instance | undefined;

  const fields = description.fields.map((field) => {
    const { key, names } = field;
    const fieldPath = path.concat(key);
    const main = names.at(0);
    const fieldLevels = main?.absolute ? main.levels : levels.concat(main?.levels ?? key);
    const isMarked = holder.secret || field.secret === true;
    const isSecret = isMarked || context.isSensitive(fieldPath) || context.isSensitive(fieldLevels);
    const bound = new BoundField(field, fieldPath, fieldLevels, context.findings, isSecret);
    bound.verbatim = holder.verbatim || field.verbatim === true;
    if (field.isGetter) return bound;

    const initial = field.initializedBy
      ? (new field.initializedBy() as Instance)[key]
      : instance[key];
    const isGiven = given?.[key] !== undefined && given[key] !== initial;
    const next = new Reading(context, root, bound, instance, reading.read);
    const own = fieldScope(next, scope, description, isMarked);
    readField(next, own, scope, isGiven ? given[key] : initial, isGiven);
    return bound;
  });

  for (const key of description.unmarked) {
    const match = scope.child(normalize(key)).ends.at(-1);
    if (!match) continue;
    context.source.warn(
      `${describeMatch(match)} is ignored: ${description.name}.${key} has no decorator and no ` +
        'default, so it is not a field; add a validator or @ConfigKey()',
    );
  }
  return { description, instance, path, fields, keys };
}
