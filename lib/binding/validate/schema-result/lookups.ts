import { types } from 'node:util';
import { entriesOf, isPlainObject } from '../../../layers/plain-tree.js';

const itemsByKey = new WeakMap<object, Map<string, unknown>>();

export function cached<Key extends object, Value>(
  cache: WeakMap<Key, Value>,
  key: Key,
  make: () => Value,
): Value {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}

/** One step along a schema's path, into a list, an object, a set or a map. */
export function itemOf(container: unknown, key: string): unknown {
  if (Array.isArray(container)) return container[Number(key)];
  if (isPlainObject(container)) return Object.hasOwn(container, key) ? container[key] : undefined;
  if (!types.isSet(container) && !types.isMap(container)) return undefined;
  return cached(itemsByKey, container, () => new Map(entriesOf(container))).get(key);
}
