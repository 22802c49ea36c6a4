import type { BoundSection, Instance } from '../../record/bound-field.js';
import type { Reading } from '../read/reading.js';
import { loadedKey } from '../read/siblings.js';

const VARIABLE = /^[A-Z][A-Z\d_]*$/;

/** The instance with some reads answered elsewhere. Getters and methods get the real instance. */
function overlay(instance: Instance, get: (key: string, own: unknown) => unknown): Instance {
  return new Proxy(instance, {
    get(target, key) {
      const own = target[key as string];
      const isMethod =
        typeof own === 'function' && key !== 'constructor' && !Object.hasOwn(target, key);
      if (isMethod) return (own as () => unknown).bind(target);
      return typeof key === 'string' ? get(key, own) : own;
    },
    set: (target, key, value) => Reflect.set(target, key, value),
  });
}

/**
 * The instance as conditions and validators see it. `plainToInstance` copies every key onto the
 * instance, so a condition may read `NODE_ENV` though the class has no such field.
 */
export function viewOf(reading: Reading, { instance, fields, scope }: BoundSection): Instance {
  const declared = new Set(fields.map(({ field }) => field.key));
  return overlay(instance, (key, own) => {
    if (own !== undefined || declared.has(key)) return own;
    const beside = scope && loadedKey(reading, scope, key);
    // Only a name in capitals is looked for outside the class: `user` is not the shell's USER.
    if (beside !== undefined || !VARIABLE.test(key)) return beside;
    return loadedKey(reading, reading.root, key) ?? reading.context.source.env[key];
  });
}

/** The view with another value for one property. */
export function withValue(view: Instance, key: string, value: unknown): Instance {
  return new Proxy(view, {
    get: (target, name) => (name === key ? value : target[name as string]),
  });
}

/** The view, with a note of each property that is read. */
export function watched(view: Instance, reads: Set<string>): Instance {
  return new Proxy(view, {
    get: (target, name) => (reads.add(String(name)), target[name as string]),
  });
}
