import { onDemand } from '../../on-demand.js';
import type { SecretValue } from '../../secrets/secret-value.js';

const copies = onDemand<typeof import('./plain-copy.js')>(() => require('./plain-copy.js'));

/** The same type, with text in place of each `SecretValue`. */
export type Unmasked<T> = T extends SecretValue
  ? string
  : T extends Date | URL | RegExp | ArrayBufferView | ((...args: never[]) => unknown)
    ? T
    : T extends ReadonlyMap<infer Key, infer Item>
      ? Map<Key, Unmasked<Item>>
      : T extends ReadonlySet<infer Item>
        ? Set<Unmasked<Item>>
        : T extends object
          ? { -readonly [Key in keyof T]: Unmasked<T[Key]> }
          : T;

/**
 * A plain deep copy of an instance with every real value, for code that must serialise one.
 * Nothing masks the copy.
 *
 * @example
 * child.send(unmask(store.get(DatabaseConfig)));
 */
export function unmask<T extends object>(instance: T): Unmasked<T> {
  if (typeof instance !== 'object' || instance === null)
    throw new TypeError('unmask needs an instance of a configuration class');
  return copies().plainCopyOfInstance(instance) as Unmasked<T>;
}
