import type { TreeNode } from './layer.js';
import { heap, SHORT_LIST } from './room.js';

/** What a report takes for each node, as it searches them all for secrets. */
const BYTES_PER_NODE = 56;
/** What building the index of a scope takes for each key and each character, and what it keeps. */
const BYTES_PER_KEY = 130;
const BYTES_PER_CHARACTER = 3;
const BYTES_KEPT_PER_KEY = 100;

/** Is called by a parser for each node, with the number that it has made. */
export function checkNodeRoom(nodes: number): void {
  if (nodes >= SHORT_LIST) heap().checkHeap(nodes * BYTES_PER_NODE);
}

/** Refuses a finished tree that leaves no room to look up its keys, or to report on it. */
export function needTreeRoom(root: TreeNode): void {
  const keys = (root.children ?? []).map(({ key }) => key);
  const reportBytes = countNodes(root) * BYTES_PER_NODE + keys.length * BYTES_KEPT_PER_KEY;
  heap().needHeap(Math.max(reportBytes, indexBytes(keys)));
}

/** Is called before these keys are indexed. */
export function needIndexRoom(keys: readonly string[]): void {
  heap().needHeap(indexBytes(keys));
}

function indexBytes(keys: readonly string[]): number {
  return keys.reduce((bytes, key) => bytes + BYTES_PER_KEY + key.length * BYTES_PER_CHARACTER, 0);
}

function countNodes({ children }: TreeNode): number {
  return children?.reduce((count, child) => count + countNodes(child), 1) ?? 1;
}
