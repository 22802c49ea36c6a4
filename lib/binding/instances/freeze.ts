import { types } from 'node:util';
import { containersOf } from './plain-copy.js';

const MUTATORS = ['add', 'set', 'delete', 'clear'];

function refuseChange(): never {
  throw new TypeError('Cannot change frozen configuration');
}

/** Freezes an instance with its sections, lists and maps. Objects of other classes are left alone. */
export function deepFreeze(instance: object): void {
  for (const container of containersOf(instance)) {
    if (Object.isFrozen(container)) continue;
    if (types.isMap(container) || types.isSet(container)) {
      for (const name of MUTATORS.filter((each) => each in container)) {
        Object.defineProperty(container, name, { value: refuseChange });
      }
    }
    Object.freeze(container);
  }
}
