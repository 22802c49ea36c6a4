import { types } from 'node:util';
import { describeMatch } from '../../../layers/match.js';
import { entriesOf } from '../../../layers/plain-tree.js';
import { SHORT_LIST } from '../../../layers/room.js';
import { Scope } from '../../../layers/scope.js';
import { type MapType, sectionWithin } from '../../../schema/description.js';
import { typeOfValue } from '../../../schema/infer-type.js';
import { groupByKey } from './map-keys.js';
import { checkItemRoom, needMatchRoom, needResultRoom } from './reading-room.js';
import type { Reader } from '../reading.js';
import { openStructure } from './structure.js';

/** What a key takes in an object that has many, and as an entry when that is searched for secrets. */
const BYTES_PER_PROPERTY = 150;
/** The tables that note a map's keys double at about the same key, a power of two. */
const KEYS_BEFORE_DOUBLING = 256;

/** Merges the default and all sources key by key. */
export const readMap: Reader<MapType> = (reading, type, slot) => {
  needMatchRoom(slot.scope.matches.length);
  const ranksWithKeys = new Set(
    slot.scope.matches.filter(({ rest }) => rest).map(({ rank }) => rank),
  );
  const { matches } = openStructure(reading, slot, ({ rank }) => ranksWithKeys.has(rank));
  const defaults = entriesOf(slot.base) ?? [];
  if (!matches.length && !(defaults.length && sectionWithin(type))) return undefined;
  for (const match of matches)
    if (match.node.children?.length === 0) reading.pick([match], slot.keys);

  const result = new Map<string, unknown>();
  // Taken from the end of a reversed list, so that each item is let go once it is read.
  const items = groupByKey(defaults, matches, type.item).reverse();
  for (let next = items.pop(); next; next = items.pop()) {
    const { key, base, matches: places } = next;
    checkItemRoom(reading);
    if (result.size > SHORT_LIST && Math.log2(result.size + KEYS_BEFORE_DOUBLING) % 1 === 0)
      needResultRoom(reading, result.size * BYTES_PER_PROPERTY);
    if (key === '__proto__' && !type.asMap) {
      for (const place of places) {
        reading.markUsed(place.node);
        reading.warn(`${describeMatch(place)} is ignored: __proto__ cannot be a key`);
      }
      continue;
    }
    const isTypedByDefault = type.item.kind === 'unknown' && !reading.asLoaded;
    const item = isTypedByDefault ? typeOfValue(base) : type.item;
    const keys = slot.keys.concat(key);
    const value = reading.read(reading, item, { scope: new Scope(places), base, keys }) ?? base;
    if (value !== undefined) result.set(key, value);
  }
  if (result.size > SHORT_LIST) needResultRoom(reading, result.size * BYTES_PER_PROPERTY);
  return type.asMap ? withKeysLike(slot.base, result) : Object.fromEntries(result);
};

/** A `Map` whose default has numbers for keys gets numbers from the sources too. */
function withKeysLike(base: unknown, map: Map<string, unknown>): Map<unknown, unknown> {
  const sample: unknown = types.isMap(base) ? base.keys().next().value : undefined;
  if (typeof sample !== 'number') return map;
  return new Map(
    [...map].map(([key, value]) => [String(Number(key)) === key ? Number(key) : key, value]),
  );
}
