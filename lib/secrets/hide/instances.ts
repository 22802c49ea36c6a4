import { inspect, type InspectOptions, types } from 'node:util';
import { entriesOf } from '../../layers/plain-tree.js';
import type { BoundSection } from '../../record/bound-field.js';
import { MASK } from './mask.js';

type Instance = Record<PropertyKey, unknown>;

const secretKeys = new WeakMap<object, readonly string[]>();

export function isBoundInstance(value: unknown): value is Instance {
  return secretKeys.has(value as object);
}

/** A shallow copy with the secrets masked. */
export function maskedCopy(instance: object): Instance {
  const copy: Instance = { ...instance };
  for (const key of secretKeys.get(instance) ?? []) if (copy[key] !== undefined) copy[key] = MASK;
  return copy;
}

/** `JSON.stringify` throws at a bigint and prints a `Map` or `Set` as `{}`. */
function jsonReady(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  const entries = isBoundInstance(value) ? undefined : entriesOf(value);
  if (!entries) return value;
  if (Array.isArray(value) || types.isSet(value)) return entries.map(([, item]) => jsonReady(item));
  return Object.fromEntries(entries.map(([key, item]) => [key, jsonReady(item)]));
}

const PRINTERS: Instance = {
  toJSON(this: Instance): unknown {
    return jsonReady(maskedCopy(this));
  },
  toString(this: Instance): string {
    return inspect(this, { depth: null, breakLength: Infinity, compact: true });
  },
  [inspect.custom](this: Instance, depth: number | null, options: InspectOptions): string {
    const { name } = this.constructor;
    if (depth !== null && depth < 0) return `[${name}]`;
    const body = inspect(maskedCopy(this), { ...options, depth });
    return name === 'Object' ? body : `${name} ${body}`;
  },
};
const PRINTER_NAMES = Reflect.ownKeys(PRINTERS);

/**
 * Makes an instance print with these keys masked. Its properties stay plain, so reading and
 * spreading give the real values. A printing method that the class defines itself is left alone.
 */
export function maskInstance(instance: object, keys: readonly string[]): void {
  const isNew = !secretKeys.has(instance);
  secretKeys.set(instance, keys);
  if (!isNew) return;
  for (const name of PRINTER_NAMES) {
    if (isDefinedByUser(instance, name)) continue;
    Object.defineProperty(instance, name, {
      value: PRINTERS[name],
      configurable: true,
      writable: true,
    });
  }
}

function isDefinedByUser(instance: object, name: PropertyKey): boolean {
  for (let at = instance; Object.getPrototypeOf(at); at = Object.getPrototypeOf(at) as object) {
    if (Object.hasOwn(at, name)) return true;
  }
  return false;
}

export function maskSection({ instance, fields }: BoundSection): void {
  // A section masks its own fields, so that its shape stays readable.
  const masked = fields.filter(({ secret, sections }) => secret && !sections.length);
  maskInstance(
    instance,
    masked.map(({ field }) => field.key),
  );
}
