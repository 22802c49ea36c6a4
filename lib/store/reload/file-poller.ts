import { statSync } from 'node:fs';
import { type FileTracker, fingerprint } from '../../loaders/loader.js';

const POLL_MS = 250;
/** How long a changed file must stay as it is before it counts as written. */
const SETTLE_MS = 100;

/**
 * Calls `changed` when a file that a load looked at is no longer as it was read. Polling by path
 * sees what file events miss: a swapped symbolic link, a folder made later, a network mount.
 * Returns the stop function.
 */
export function pollFiles(files: FileTracker, changed: () => void): () => void {
  let unsettled = '';
  let timer = setTimeout(poll, POLL_MS).unref();

  function poll(): void {
    const differing = [...files.keys()]
      .map((path) => [path, currentFingerprint(path)] as const)
      .filter(([path, now]) => now !== files.get(path));
    const state = differing.join('\n');
    const isSettled = state !== '' && state === unsettled;
    unsettled = isSettled ? '' : state;
    timer = setTimeout(poll, unsettled ? SETTLE_MS : POLL_MS).unref();
    if (!isSettled) return;
    for (const [path, now] of differing) files.set(path, now);
    changed();
  }

  return () => clearTimeout(timer);
}

function currentFingerprint(path: string): string {
  try {
    return fingerprint(statSync(path, { throwIfNoEntry: false }));
  } catch {
    return fingerprint(undefined);
  }
}
