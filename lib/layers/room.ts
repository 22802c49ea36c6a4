import { onDemand } from '../on-demand.js';

export const heap = onDemand<typeof import('./heap.js')>(() => require('./heap.js'));

/** Up to this many items or keys, memory is no concern. */
export const SHORT_LIST = 1000;

/** Is called for each key or item, and throws a `SourceError` if the heap is nearly full. */
export function checkRoom(position: number): void {
  if (position >= SHORT_LIST) heap().checkHeap();
}

/** Whether the heap can take a step that a load can do without. */
export function hasRoom(count: number, bytesEach: number): boolean {
  return count < SHORT_LIST || heap().hasHeap(count * bytesEach);
}
