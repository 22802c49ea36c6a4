import type * as Levenshtein from 'fastest-levenshtein';
import { flatten } from '../../layers/names.js';

/** In a shorter last word, two edits make another real word: `port`, `host`. */
const LONG_WORD = 8;

/** The candidate that `name` is most likely a misspelling of, or the other way round. */
export function closest<T>(
  name: string,
  candidates: Iterable<readonly [flat: string, T]>,
): T | undefined {
  const flat = flatten(name);
  const isLong = (name.split(/__|[./]/).at(-1) ?? '').length >= LONG_WORD;
  let best: T | undefined;
  let fewest = Infinity;
  for (const [other, candidate] of candidates) {
    if (Math.abs(other.length - flat.length) > 2 || flat.length < 3) continue;
    const edits = editsBetween(flat, other);
    const isClose = edits <= 1 || (edits === 2 && (isLong || sorted(flat) === sorted(other)));
    // `SERVER1` beside `server2` is a series, not a slip.
    if (!isClose || edits >= fewest || (edits && letters(flat) === letters(other))) continue;
    [best, fewest] = [candidate, edits];
  }
  return best;
}

let levenshtein: typeof Levenshtein | undefined;

function editsBetween(a: string, b: string): number {
  levenshtein ??= require('fastest-levenshtein') as typeof Levenshtein;
  return levenshtein.distance(a, b);
}

function sorted(text: string): string {
  return [...text].sort().join('');
}

function letters(text: string): string {
  return text.replace(/\d/g, '');
}
