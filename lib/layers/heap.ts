import type * as V8 from 'node:v8';
import type * as Vm from 'node:vm';
import type * as Threads from 'node:worker_threads';
import { onDemand } from '../on-demand.js';
import { SourceError } from './source-error.js';

// Importing these takes longer than reading a small file.
const v8 = onDemand<typeof V8>(() => require('node:v8'));
const vm = onDemand<typeof Vm>(() => require('node:vm'));
const threads = onDemand<typeof Threads>(() => require('node:worker_threads'));

const MIB = 2 ** 20;
const CALLS_PER_LOOK = 128;
/** A step that takes less than this fits into the room that the other checks leave. */
const SMALL_STEP = MIB / 2;
/** The share of the heap that may stay in use. Above it, V8 gives up when collections are frequent. */
const MOST_KEPT = 0.8;
/** The share that may be in use before garbage is collected to find that out. */
const NEARLY_FULL = 0.88;
/** The share that one step may fill for a moment. */
const MOST_AT_ONCE = 0.93;
/** What a collection must free beyond that in a loop, which would otherwise collect at every look. */
const SLACK = 0.04;

let callsToLook = CALLS_PER_LOOK;
let knownLimit: number | undefined;
let collect: (() => void) | undefined;

/** Is thrown while there is room for a report: a full heap ends the process with no word of why. */
export class TooLargeError extends SourceError {
  constructor() {
    super(`is too large for this process's heap of ${Math.round(oldSpaceLimit() / MIB)} MB`, {
      hint: "make it smaller, or raise Node's --max-old-space-size",
    });
  }
}

/**
 * Is called for each value of a large source, and throws if the heap is nearly full.
 *
 * @param bytesToCome what a later step will take at once, with no chance to ask again
 */
export function checkHeap(bytesToCome = 0): void {
  if (--callsToLook > 0) return;
  // After a refusal the next call looks too, since an outer list goes on when an inner one fails.
  if (!fits(bytesToCome, SLACK)) throw new TooLargeError();
  callsToLook = CALLS_PER_LOOK;
}

/** Is called before a step that takes this much at once, and throws if the heap lacks it. */
export function needHeap(bytes: number): void {
  if (!hasHeap(bytes)) throw new TooLargeError();
}

export function hasHeap(bytes: number): boolean {
  return bytes < SMALL_STEP || fits(bytes, 0);
}

function fits(bytes: number, slack: number): boolean {
  // Bun and Deno imitate V8's statistics, but not their meaning.
  if (process.versions.bun || process.versions.deno) return true;
  const limit = oldSpaceLimit();
  const beforeStep = limit * MOST_AT_ONCE - bytes;
  if (beforeStep < 0) return false;
  if (used() < Math.min(limit * NEARLY_FULL, beforeStep)) return true;
  // Garbage must not get a file refused.
  (collect ??= collector())();
  return used() < Math.min(limit * MOST_KEPT, beforeStep - limit * slack);
}

function used(): number {
  return v8().getHeapStatistics().used_heap_size;
}

/** The limit that V8 reports includes the young generation, which cannot keep anything. */
function oldSpaceLimit(): number {
  if (knownLimit) return knownLimit;
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const flag = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  const given = Number(flag ?? threads().resourceLimits.maxOldGenerationSizeMb) * MIB;
  const { heap_size_limit: total } = v8().getHeapStatistics();
  return (knownLimit = Math.min(given || total * 0.9, total));
}

/** Node has no other way to ask for a collection. */
function collector(): () => void {
  if (globalThis.gc) return globalThis.gc;
  v8().setFlagsFromString('--expose-gc');
  const exposed = vm().runInNewContext('gc') as () => void;
  v8().setFlagsFromString('--no-expose-gc');
  return exposed;
}
