import type { BindContext } from '../binding/context.js';
import { issuesOf } from '../binding/diagnose/issues.js';
import { Reading } from '../binding/read/reading.js';
import { readAsLoaded } from '../binding/read/transform.js';
import { readValue } from '../binding/read/value.js';
import { scopeOf } from '../layers/lookup.js';
import { normalize, splitLevels } from '../layers/names.js';
import { entriesOf } from '../layers/plain-tree.js';
import type { Scope } from '../layers/scope.js';
import { BoundField, looseField } from '../record/bound-field.js';
import { ConfigError } from '../report/config-error.js';
import { UNKNOWN } from '../schema/infer-type.js';
import { isBoundInstance } from '../secrets/hide/instances.js';
import type { BoundInstance } from './instances.js';
import { prefixOf } from './load/plan.js';

/** What an instance has at a path, in any spelling; `undefined` if the path is none of its fields. */
export function boundValueAt(
  { binding, instance }: BoundInstance,
  path: string,
): { value: unknown } | undefined {
  const nested = prefixOf(binding).reduceRight<object>(
    (inner, level) => ({ [level]: inner }),
    instance,
  );
  const levels = splitLevels(path);
  const found = descend(nested, levels, instance);
  // `mysql` alone is not a value of a class with the prefix `mysql.master`.
  return found && isAbove(found.value, nested, instance) ? undefined : found;
}

function isAbove(value: unknown, wrapper: unknown, instance: object): boolean {
  return (
    wrapper !== instance &&
    (wrapper === value || isAbove(value, Object.values(wrapper as object)[0], instance))
  );
}

function descend(
  container: unknown,
  levels: string[],
  instance: object,
): { value: unknown } | undefined {
  if (!levels.length) return { value: container };
  const isInstance = container === instance || isBoundInstance(container);
  const entries = isInstance ? Object.entries(container as object) : (entriesOf(container) ?? []);
  const words = levels[0].split('_');
  for (let count = words.length; count > 0; count--) {
    const name = words.slice(0, count).join('_');
    const rest = [words.slice(count).join('_'), ...levels.slice(1)].filter(Boolean);
    const entry =
      entries.find(([key]) => key === name) ??
      entries.find(([key]) => normalize(key) === normalize(name));
    const found = entry && descend(entry[1], rest, instance);
    if (found) return found;
  }
  return undefined;
}

/** What the sources have at a path, merged and decrypted but not converted. */
export function rawValueAt(scope: Scope, path: string, context: BindContext): unknown {
  const levels = splitLevels(path);
  const root = new BoundField(
    looseField(levels.at(-1) ?? '', UNKNOWN),
    levels,
    levels,
    context.findings,
  );
  const reading = new Reading(context, scope, root, {}, readValue);
  const value = readAsLoaded(reading, { scope: scopeOf(scope, path), keys: [] });
  if (!root.failed) return value;
  throw new ConfigError(issuesOf({ label: 'ConfigStore.value', layers: [], scope, root }, String));
}
