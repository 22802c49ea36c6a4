import type { BoundConfig } from '../../record/bound-field.js';
import { describeThrown } from '../../secrets/hide/mask.js';
import type { Entry } from '../load/pass.js';
import { applyChanges, type Change, changedPaths } from './apply-changes.js';

export type Listener = (change: Change) => unknown;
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

function notify(listener: Listener, change: Change, warn: Warn): void {
  // The executor runs the listener at once, and turns its throw into a rejection.
  new Promise((resolve) => resolve(listener(change))).catch((error: unknown) =>
    warn(`An onChange listener threw: ${describeThrown(error)}`),
  );
}

/** Updates every live instance, and only then tells the listeners. Gives the changed paths. */
export function publishReload(
  entries: readonly Entry[],
  configs: readonly BoundConfig[],
  listeners: ReadonlySet<Listener>,
  warn: Warn,
): string[] {
  const changes: Change[] = [];
  const changed = entries.flatMap((entry, at) => update(entry, configs[at], changes, warn));
  for (const change of changes)
    for (const listener of [...listeners]) notify(listener, change, warn);
  return [...new Set(changed)];
}
