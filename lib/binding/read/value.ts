import { MAX_DEPTH, TOO_DEEP } from '../../layers/limits.js';
import { hasKeys } from '../../layers/match.js';
import { onDemand } from '../../on-demand.js';
import { append, type Instance } from '../../record/bound-field.js';
import { isCondition } from '../../schema/class-validator.js';
import type { FieldType, SectionType } from '../../schema/description.js';
import { variantsOf } from '../../schema/registry.js';
import { bindFields } from './fields.js';
import type { Reader, Reading, Slot } from './reading.js';
import { readScalar } from './scalar.js';

const untyped = onDemand<typeof import('./collections/untyped.js')>(() =>
  require('./collections/untyped.js'),
);
const maps = onDemand<typeof import('./collections/map.js')>(() => require('./collections/map.js'));
const lists = onDemand<typeof import('./collections/list.js')>(() =>
  require('./collections/list.js'),
);
const sections = onDemand<typeof import('./section.js')>(() => require('./section.js'));

/** Reads a value with the reader of its type. */
export const readValue: Reader<FieldType> = (reading, type, slot) => {
  const { bound } = reading;
  if (bound.path.length + slot.keys.length > MAX_DEPTH) {
    return bound.fail({ message: TOO_DEEP, match: slot.scope.matches.at(-1) });
  }
  switch (type.kind) {
    case 'list':
      return lists().readList(reading, type, slot);
    case 'map':
      return maps().readMap(reading, type, slot);
    case 'section':
      return readCertainSection(reading, type, slot) ?? sections().readSection(reading, type, slot);
    case 'unknown':
      return untyped().readUntyped(reading, type, slot);
    default:
      return readScalar(reading, type, slot);
  }
};

/** Reads a section if there is no question whether it exists, or which class it has. */
function readCertainSection(reading: Reading, type: SectionType, slot: Slot): Instance | undefined {
  const { bound } = reading;
  const isInDoubt =
    type.maybeList ||
    type.variants ||
    slot.keys.length ||
    slot.base != null ||
    bound.field.optional;
  if (isInDoubt || bound.field.rules.some(isCondition)) return undefined;
  if (!slot.scope.matches.every((match) => !match.embedded && hasKeys(match))) return undefined;
  const description = type.describe();
  if (description.target && variantsOf(description.target).length) return undefined;
  const section = bindFields(reading, description, slot);
  bound.sections = append(bound.sections, section);
  return section.instance;
}
