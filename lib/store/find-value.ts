import { type BoundConfig, BoundField, looseField } from '../binding/bound.js';
import type { BindContext } from '../binding/context.js';
import { issuesOf } from '../binding/issues.js';
import { readValue } from '../binding/read-value.js';
import { Reading } from '../binding/reading.js';
import { readAsLoaded } from '../binding/transform.js';
import { scopeOf } from '../layers/lookup.js';
import { normalize, splitLevels } from '../layers/names.js';
import { entriesOf } from '../layers/plain-tree.js';
import type { Scope } from '../layers/scope.js';
import { ConfigError } from '../report/config-error.js';
import { UNKNOWN } from '../schema/infer-type.js';
import { isBoundInstance } from '../secrets/instance-mask.js';

/** What a class has at a path; `undefined` if the path is none of its fields. */
export function boundValueAt({ root }: BoundConfig, path: string): { value: unknown } | undefined {
  const levels = splitLevels(path);
  if (!root.path.every((level, at) => normalize(level) === normalize(levels[at] ?? '')))
    return undefined;
  let found: { value: unknown } | undefined = { value: root.value };
  for (const level of levels.slice(root.path.length)) {
    const container: unknown = found?.value;
    const entries: [string, unknown][] = isBoundInstance(container)
      ? Object.entries(container)
      : (entriesOf(container) ?? []);
    const entry =
      entries.find(([key]) => key === level) ??
      entries.find(([key]) => normalize(key) === normalize(level));
    found = entry && { value: entry[1] };
  }
  return found;
}

/** What the sources have at a path, merged and decrypted but not converted. */
export function rawValueAt(scope: Scope, path: string, context: BindContext): unknown {
  const levels = splitLevels(path);
  const root = new BoundField(looseField(levels.at(-1) ?? '', UNKNOWN), levels, levels, false);
  const reading = new Reading(context, scope, root, {}, readValue);
  const value = readAsLoaded(reading, { scope: scopeOf(scope, path), keys: [] });
  if (!root.failed) return value;
  throw new ConfigError(issuesOf({ label: 'ConfigStore.value', layers: [], scope, root }, String));
}
