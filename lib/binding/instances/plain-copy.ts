import { types } from 'node:util';
import { entriesOf, isPlainObject } from '../../layers/plain-tree.js';
import type { Instance } from '../../record/bound-field.js';
import { isBoundInstance } from '../../secrets/hide/instances.js';

/** A mutable deep copy of an instance with no class, no masking, and its getters' values. */
export function plainCopyOfInstance(
  instance: object,
  copies = new Map<unknown, unknown>(),
): Instance {
  const copy: Instance = {};
  copies.set(instance, copy);
  for (const key of [...Object.keys(instance), ...getterNames(instance)]) {
    const value = (instance as Instance)[key];
    // An explicit `undefined` would overwrite a driver's own default.
    if (value !== undefined && key !== '__proto__') copy[key] = plainCopy(value, copies);
  }
  return copy;
}

export function plainCopy(value: unknown, copies = new Map<unknown, unknown>()): unknown {
  if (copies.has(value)) return copies.get(value);
  if (isBoundInstance(value) || isPlainObject(value)) return plainCopyOfInstance(value, copies);
  const copy = (item: unknown): unknown => plainCopy(item, copies);
  if (Array.isArray(value)) return value.map(copy);
  if (types.isSet(value)) return new Set([...value].map(copy));
  if (types.isMap(value)) return new Map([...value].map(([key, item]) => [key, copy(item)]));
  if (types.isDate(value)) return new Date(value);
  return value instanceof URL ? new URL(value.href) : value;
}

function getterNames(instance: object): string[] {
  const prototype = Object.getPrototypeOf(instance) as object | null;
  if (!prototype || !Object.getPrototypeOf(prototype)) return [];
  const properties = Object.entries(Object.getOwnPropertyDescriptors(prototype));
  return [
    ...properties.filter(([, { get }]) => get).map(([key]) => key),
    ...getterNames(prototype),
  ];
}

/** An instance, and the sections, lists and maps inside it. */
export function containersOf(value: unknown, found = new Set<unknown>()): Set<unknown> {
  const entries = isBoundInstance(value) ? Object.entries(value) : entriesOf(value);
  if (!entries || found.has(value)) return found;
  found.add(value);
  for (const [, item] of entries) containersOf(item, found);
  return found;
}
