import type { TreeNode } from './layer.js';
import { advance, type Match, matchBelow } from './match.js';

const SEPARATORS = /[-_.]/g;
/** A `.` or `__` between two parts of a name. */
const INNER_LEVEL_END = /[^-_.][-_]?(?:\.|__)[-_.]*[^-_.]/;

/** A key one level below a scope. */
interface Place {
  readonly from: Match;
  readonly node: TreeNode;
  readonly key: string;
  readonly order: number;
}

/**
 * The keys below a scope, filed by their letters alone. Where the levels of a key end is worked
 * out only for the few keys that a name asks for.
 */
export class KeyIndex {
  readonly #places = new Map<string, Place[]>();
  #sortedLetters?: string[];
  #count = 0;

  constructor(matches: readonly Match[]) {
    for (const from of matches) {
      if (from.rest) this.#add(from, from.node, from.rest);
      else from.node.children?.forEach((node) => this.#add(from, node, node.key));
    }
  }

  /** The keys that are this name and no more. */
  whole(name: string): Match[] {
    const matches: Match[] = [];
    this.#places.get(name)?.forEach((place) => {
      if (!INNER_LEVEL_END.test(place.key)) matches.push(advance(matchOf(place), '', ''));
    });
    return matches;
  }

  /** The keys whose first level is this name. */
  startingWith(name: string): Match[] {
    const sorted = (this.#sortedLetters ??= [...this.#places.keys()].sort());
    const found: [Place, Match][] = [];
    for (let at = firstAtLeast(sorted, name); sorted[at]?.startsWith(name); at++) {
      for (const place of this.#places.get(sorted[at]) ?? []) {
        const match = cutAfter(place, sorted[at] === name ? Infinity : name.length);
        if (match) found.push([place, match]);
      }
    }
    return found.sort(([a], [b]) => a.order - b.order).map(([, match]) => match);
  }

  #add(from: Match, node: TreeNode, key: string): void {
    const letters = key.replace(SEPARATORS, '').toLowerCase();
    const place = { from, node, key, order: this.#count++ };
    const alike = this.#places.get(letters);
    if (alike) alike.push(place);
    else this.#places.set(letters, [place]);
  }
}

function matchOf({ from, node }: Place): Match {
  return from.rest ? from : matchBelow(from, node);
}

/** The place with its first `letters` letters matched, if one level can end there. */
function cutAfter(place: Place, letters: number): Match | undefined {
  const { key } = place;
  let end = 0;
  for (let seen = 0; seen < letters && end < key.length; end++) {
    if (!'-_.'.includes(key[end])) seen++;
  }
  const joiner = key.startsWith('__', end) ? '__' : key.charAt(end);
  if (joiner !== '' && joiner !== '_' && joiner !== '__' && joiner !== '.') return undefined;
  if (INNER_LEVEL_END.test(key.slice(0, end))) return undefined;
  return advance(matchOf(place), key.slice(end + joiner.length), joiner);
}

function firstAtLeast(sorted: readonly string[], text: string): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < text) low = middle + 1;
    else high = middle;
  }
  return low;
}
