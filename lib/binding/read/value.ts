import { MAX_DEPTH, TOO_DEEP } from '../../layers/limits.js';
import { onDemand } from '../../on-demand.js';
import type { FieldType } from '../../schema/description.js';
import type { Reader } from './reading.js';
import { readScalar } from './scalar.js';
import { readSection } from './section.js';

const untyped = onDemand<typeof import('./collections/untyped.js')>(() =>
  require('./collections/untyped.js'),
);
const maps = onDemand<typeof import('./collections/map.js')>(() => require('./collections/map.js'));
const lists = onDemand<typeof import('./collections/list.js')>(() =>
  require('./collections/list.js'),
);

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
      return readSection(reading, type, slot);
    case 'unknown':
      return untyped().readUntyped(reading, type, slot);
    default:
      return readScalar(reading, type, slot);
  }
};
