import type * as V8 from 'node:v8';
import type * as Vm from 'node:vm';
import { onDemand } from '../on-demand.js';
import { SourceError } from './source-error.js';

// Importing these takes longer than reading a small file.
const v8 = onDemand<typeof V8>(() => require('node:v8'));
const vm = onDemand<typeof Vm>(() => require('node:vm'));

const CALLS_PER_LOOK = 2048;
/** Shares of the heap: garbage is collected at the first, and the second must then be free. */
const NEARLY_FULL = 0.88;
const ROOM_NEEDED = 0.2;
const MIB = 2 ** 20;

let calls = 0;

/**
 * Is called for each value of a source that may be large. It throws while there is still room for
 * a report, since running out of heap ends the process with no word of the cause.
 *
 * @param bytesToCome what a later step will take at once, with no chance to ask again
 */
export function checkHeap(bytesToCome = 0): void {
  // Bun and Deno imitate V8's statistics, but not their meaning.
  if (++calls % CALLS_PER_LOOK || process.versions.bun || process.versions.deno) return;
  const limit = oldSpaceLimit();
  if (used() + bytesToCome < limit * NEARLY_FULL) return;
  collectGarbage();
  if (used() + bytesToCome < limit * (1 - ROOM_NEEDED)) return;
  throw new SourceError(`is too large for this process's heap of ${Math.round(limit / MIB)} MB`, {
    hint: "make it smaller, or raise Node's --max-old-space-size",
  });
}

function used(): number {
  return v8().getHeapStatistics().used_heap_size;
}

/** The limit that V8 reports includes the young generation, which cannot keep anything. */
function oldSpaceLimit(): number {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const given = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  const { heap_size_limit: total } = v8().getHeapStatistics();
  return Math.min(Number(given) * MIB || total * 0.9, total);
}

/** Garbage must not get a file refused, and Node has no other way to ask for a collection. */
function collectGarbage(): void {
  if (globalThis.gc) return globalThis.gc();
  v8().setFlagsFromString('--expose-gc');
  (vm().runInNewContext('gc') as () => void)();
  v8().setFlagsFromString('--no-expose-gc');
}
