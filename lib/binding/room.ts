import { onDemand } from '../on-demand.js';

const heap = onDemand<typeof import('../layers/heap.js')>(() => require('../layers/heap.js'));

/** Up to this many items or keys, memory is no concern. */
export const SHORT_LIST = 1000;

/** Is called for each item of a list or map, and throws a `SourceError` if the heap is nearly full. */
export function checkRoom(position: number): void {
  if (position >= SHORT_LIST) heap().checkHeap();
}
