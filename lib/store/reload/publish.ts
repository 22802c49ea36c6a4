import type { BoundConfig } from '../../record/bound-field.js';
import type { Entry } from '../bound-classes.js';
import { applyChanges, type Change, changedPaths } from './apply-changes.js';

type Warn = (message: string) => void;

function update(entry: Entry, next: BoundConfig, changes: Change[], warn: Warn): string[] {
  const live = entry.bound.root;
  if (Object.isFrozen(live.value)) {
    const paths = changedPaths(live, next.root).join(', ');
    if (paths) warn(`${next.label} is frozen; a restart is needed to change ${paths}`);
    return [];
  }
  const first = changes.length;
  applyChanges(live, next.root, changes);
  entry.bound = next;
  return changes[first]?.paths ?? [];
}

/** Updates every live instance. Gives what to tell the listeners, and the changed paths. */
export function publishReload(
  entries: readonly Entry[],
  configs: readonly BoundConfig[],
  warn: Warn,
): { changes: Change[]; changed: string[] } {
  const changes: Change[] = [];
  const changed = entries.flatMap((entry, at) => update(entry, configs[at], changes, warn));
  return { changes, changed: [...new Set(changed)] };
}
