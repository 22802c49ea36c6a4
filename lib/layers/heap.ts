import { getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';
import { SourceError } from './source-error.js';

const CALLS_PER_LOOK = 2048;
/** V8 collects before garbage takes half of the free room, so past this most of it is live. */
const FULL = 0.85;
const MIB = 2 ** 20;

let calls = 0;

/**
 * Is called for each value of a source that may be large. It throws while there is still room for
 * a report, since running out of heap ends the process with no word of the cause.
 */
export function checkHeap(): void {
  // Bun and Deno imitate these statistics, but not their meaning.
  if (++calls % CALLS_PER_LOOK || process.versions.bun || process.versions.deno) return;
  const limit = oldSpaceLimit();
  const used = getHeapSpaceStatistics()
    .filter(({ space_name }) => space_name !== 'new_space')
    .reduce((sum, { space_used_size }) => sum + space_used_size, 0);
  if (used < limit * FULL) return;
  throw new SourceError(`is too large for this process's heap of ${Math.round(limit / MIB)} MB`, {
    hint: "make it smaller, or raise Node's --max-old-space-size",
  });
}

/** The limit that V8 reports includes the young generation, which cannot keep anything. */
function oldSpaceLimit(): number {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const given = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Number(given) * MIB || getHeapStatistics().heap_size_limit * 0.9;
}
