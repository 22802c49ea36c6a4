import { heap, SHORT_LIST } from '../../../layers/room.js';
import type { Reading } from '../reading.js';

/** What the steps after reading take at once: for each key that was read, and each bound field. */
const BYTES_PER_KEY = 40;
const BYTES_PER_FIELD = 100;
/** What sorting out the places of one name takes for each. */
const BYTES_PER_MATCH = 120;

const MANY_RECORDS = 20_000;

/** Whether a field has so many records that even its short lists must not add one for each item. */
export function hasManyRecords({ bound }: Reading): boolean {
  return bound.used.length > MANY_RECORDS;
}

/** Is called for each item. It counts all that is read, since short lists can fill a heap too. */
export function checkItemRoom(reading: Reading): void {
  const { bound, context } = reading;
  if (context.findings.used.size + bound.sections.length >= SHORT_LIST)
    ask(reading, heap().checkHeap, bytesToCome(reading));
}

/** Is called before the items that were read are put together, which takes `bytes` at once. */
export function needResultRoom(reading: Reading, bytes: number): void {
  ask(reading, heap().needHeap, Math.max(bytes, bytesToCome(reading)));
}

/** Is called before the places of one name are sorted out. Each variable below it is one. */
export function needMatchRoom(matches: number): void {
  if (matches >= SHORT_LIST) heap().needHeap(matches * BYTES_PER_MATCH);
}

/** A field that is refused lets go of its records, which the report would otherwise go through. */
function ask({ bound }: Reading, check: (bytes: number) => void, bytes: number): void {
  try {
    check(bytes);
  } catch (error) {
    bound.used = bound.used.slice(0, SHORT_LIST);
    bound.itemSources = undefined;
    throw error;
  }
}

function bytesToCome({ bound, context }: Reading): number {
  const fields = bound.sections.length * (bound.sections.at(0)?.fields.length ?? 0);
  return Math.max(context.findings.used.size * BYTES_PER_KEY, fields * BYTES_PER_FIELD);
}
