import type * as V8 from 'node:v8';
import { SHORT_LIST } from '../layers/room.js';

/** What a problem may take, with its issue and its lines of the report. */
const BYTES_PER_PROBLEM = 8192;
let mostProblems: number | undefined;

/** Whether one field has so many problems that more of them would leave no room for the report. */
export function isTooManyProblems(count: number): boolean {
  if (count < SHORT_LIST) return false;
  mostProblems ??=
    (require('node:v8') as typeof V8).getHeapStatistics().heap_size_limit / BYTES_PER_PROBLEM;
  return count >= mostProblems;
}

export const UNLISTED_PROBLEMS = 'has more bad items than this process has the memory to list';
