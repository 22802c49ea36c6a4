import type { TreeNode } from '../../layers/layer.js';
import { INTEGER } from './notation.js';

/** Text as the number or boolean that JSON reads in it, if writing that back gives the same text. */
export function guess(text: string): unknown {
  if (text === 'true' || text === 'false') return text === 'true';
  const number = Number(text);
  return String(number) === text && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : text;
}

/** A scalar as its format gave it, or as text where a number could not hold all its digits. */
export function asLoaded({ value, text }: TreeNode): unknown {
  const isRounded = typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return isRounded && text && INTEGER.test(text) ? text : value;
}
