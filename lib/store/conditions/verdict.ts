import { isThenable } from '../../binding/steps.js';

/**
 * What a condition's result means. `config.value` gives a variable that no class reads as text, and
 * `'false'` must not count as true.
 */
export function isTrue(result: unknown): boolean {
  if (isThenable(result)) {
    result.then(undefined, () => undefined);
    throw new TypeError('it returned a promise, and must answer at once');
  }
  return typeof result === 'string' ? !/^(false|no|off|0|)$/i.test(result.trim()) : Boolean(result);
}
