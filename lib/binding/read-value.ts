import { MAX_DEPTH, TOO_DEEP } from '../layers/limits.js';
import type { FieldType } from '../schema/description.js';
import { readList } from './read-list.js';
import { readMap } from './read-map.js';
import { readScalar } from './read-scalar.js';
import { readSection } from './read-section.js';
import { readUntyped } from './read-untyped.js';
import type { Reader } from './reading.js';

/** Has the type ask the sources for its value. */
export const readValue: Reader<FieldType> = (reading, type, slot) => {
  const { bound } = reading;
  if (bound.path.length + slot.keys.length > MAX_DEPTH) {
    return bound.fail({ message: TOO_DEEP, match: slot.scope.matches.at(-1) });
  }
  switch (type.kind) {
    case 'list':
      return readList(reading, type, slot);
    case 'map':
      return readMap(reading, type, slot);
    case 'section':
      return readSection(reading, type, slot);
    case 'unknown':
      return readUntyped(reading, type, slot);
    default:
      return readScalar(reading, type, slot);
  }
};
