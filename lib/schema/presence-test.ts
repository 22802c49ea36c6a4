import { gateOf, isCondition } from './class-validator.js';
import type { Rule } from './validator-storage.js';

const SET_VALUES = ['text', 'auto', 'true', 1, true, ['item'], { key: 1 }];

/** Whether a `@ValidateIf()` only asks if its own field is set, which makes that field optional. */
export function isPresenceTest(rule: Rule): boolean {
  const gate = gateOf(rule);
  if (!gate || !isCondition(rule)) return false;
  let readsOthers = false;
  const holdsFor = (value: unknown): unknown => {
    const get = (_: object, key: PropertyKey): unknown => {
      readsOthers ||= key !== rule.propertyName;
      return key === rule.propertyName ? value : undefined;
    };
    const has = (target: object, key: PropertyKey): boolean => get(target, key) !== undefined;
    return gate(new Proxy({}, { get, has }), value);
  };
  try {
    return !holdsFor(undefined) && SET_VALUES.every(holdsFor) && !readsOthers;
  } catch {
    return false;
  }
}
