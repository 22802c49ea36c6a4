import { hasKeys, type Match } from '../../layers/match.js';
import { normalize } from '../../layers/names.js';
import type { Scope } from '../../layers/scope.js';
import { onDemand } from '../../on-demand.js';
import {
  append,
  type BoundField,
  type BoundSection,
  fieldsBelow,
  type Instance,
} from '../../record/bound-field.js';
import { activeVariants } from '../../schema/active-variants.js';
import { isCondition } from '../../schema/class-validator.js';
import type { ConfigClass } from '../../schema/config-class.js';
import { describeClass } from '../../schema/describe-class.js';
import type { ClassDescription, SectionType } from '../../schema/description.js';
import { mustBeOneOf } from '../convert/scalars.js';
import { bindFields } from './fields.js';
import type { Reader, Reading, Slot } from './reading.js';

const structures = onDemand<typeof import('./collections/structure.js')>(() =>
  require('./collections/structure.js'),
);
const built = onDemand<typeof import('./transforms/built.js')>(() =>
  require('./transforms/built.js'),
);

/** Builds an instance of a class and reads each of its fields. */
export const readSection: Reader<SectionType> = (reading, type, slot) => {
  const { bound } = reading;
  const isField = slot.keys.length === 0;
  if (type.maybeList && isField && slot.scope.matches.some(isListShaped)) {
    const item = { ...type, maybeList: false };
    return reading.read(reading, { kind: 'list', item, separator: ',' }, slot);
  }
  const only = slot.scope.matches.length === 1 ? slot.scope.matches[0] : undefined;
  if (only?.embedded && typeof only.node.value === 'object' && built().isBuiltFor(type, only))
    return built().adopt(reading, only.node.value as object, only, slot.keys);
  // An unrelated variable, such as the shell's MAIL, is no fault of a section named `mail`.
  const ignoresText = ({ layer, embedded }: Match): boolean =>
    isField &&
    !embedded &&
    (layer.traits.variables !== undefined || layer.traits.kind === 'stored');
  const scope = slot.scope.matches.every(hasKeys)
    ? slot.scope
    : structures().openStructure(reading, slot, ignoresText);
  const isKept = slot.base != null && !(isField && bound.field.jsonSchema);
  const mayBeAbsent = !isKept && (!isField || bound.field.optional);
  if (mayBeAbsent && !scope.matches.length && !(isField && hasAbsoluteNames(type)))
    return undefined;

  const mayBeHollow = isField && !isKept && bound.field.rules.some(isCondition);
  if (mayBeHollow) bound.isHollow = !scope.matches.length;
  const name = type.variants && readVariantName(reading, type.variants, { ...slot, scope });
  const description = chooseClass(reading, type, slot, name);
  if (!description) return undefined;
  const section = bindFields(reading, description, { ...slot, scope });
  if (type.variants?.keepsProperty && name !== undefined)
    keepName(section, type.variants.property, name);
  if (isField && (mayBeAbsent || mayBeHollow)) {
    const isSet = name !== undefined || isPresent(section, scope);
    if (mayBeAbsent && !isSet) return undefined;
    bound.isHollow = !isSet;
  }
  bound.sections = append(bound.sections, section);
  return section.instance;
};

function isListShaped({ rest, node }: Match): boolean {
  if (rest) return /^\d+(_|\.|$)/.test(rest);
  return node.isList ?? (typeof node.value === 'string' && node.value.trimStart().startsWith('['));
}

function hasAbsoluteNames(type: SectionType): boolean {
  return type
    .describe()
    .fields.some(({ names }) => names.some(({ absolute, isFallback }) => absolute && !isFallback));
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

/** The value of `@Type`'s discriminator. */
function readVariantName(
  reading: Reading,
  { property, classes }: NonNullable<SectionType['variants']>,
  slot: Slot,
): unknown {
  const scope = slot.scope.child(normalize(property));
  const type = { kind: 'enum', values: [...classes.keys()] } as const;
  const name = reading.read(reading, type, { scope, keys: [...slot.keys, property] });
  return name ?? (slot.base as Instance | undefined)?.[property];
}

function keepName({ instance, fields }: BoundSection, property: string, name: unknown): void {
  if (!fields.some(({ field }) => field.key === property)) instance[property] = name;
}

function chooseClass(
  reading: Reading,
  type: SectionType,
  slot: Slot,
  name: unknown,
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
    const named = classes.get(name as string);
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
