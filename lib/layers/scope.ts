import type { Layer, TreeNode } from './layer.js';
import { advance, type Match, matchBelow, rootMatch } from './match.js';
import { normalize } from './names.js';

/** No field has a longer name; the bound keeps a huge key from costing quadratic time. */
const LONGEST_NAME = 256;
const UNDERSCORE = 95;
const DOT = 46;
const ONLY_SEPARATORS = /^[_.]*$/;

/**
 * All the places, in all layers, that one path leads to, lowest layer first.
 *
 * A flat key is not split up front, because only a field can tell whether `CACHE_DIR` is `cacheDir`
 * or `cache.dir`. A scope files the key under both names.
 */
export class Scope {
  static readonly EMPTY = new Scope([]);
  #children?: Map<string, Scope>;

  constructor(readonly matches: Match[]) {}

  static of(layers: readonly Layer[]): Scope {
    return new Scope(layers.map(rootMatch));
  }

  /** @param name a normalized name */
  child(name: string): Scope {
    return (this.#children ??= this.#index()).get(name) ?? Scope.EMPTY;
  }

  at(names: readonly string[]): Scope {
    let scope: Scope | undefined;
    for (const name of names) scope = (scope ?? this).child(name);
    return scope ?? this;
  }

  /** The places whose whole key is matched. */
  get ends(): Match[] {
    return this.matches.filter((match) => !match.rest);
  }

  /** This scope and another, in order of rank. */
  merge(other: Scope): Scope {
    if (!other.matches.length) return this;
    return new Scope([...this.matches, ...other.matches].sort((a, b) => a.rank - b.rank));
  }

  #index(): Map<string, Scope> {
    const index = new Map<string, Scope>();
    for (const match of this.matches) {
      if (match.rest) fileUnderEachName(index, match, match.node, match.rest);
      else for (const node of match.node.children ?? []) fileUnderEachName(index, match, node);
    }
    return index;
  }
}

function fileUnderEachName(
  index: Map<string, Scope>,
  from: Match,
  node: TreeNode,
  key = node.key,
): void {
  const base = from.rest ? from : matchBelow(from, node);
  let name = '';
  let start = 0;
  for (let at = 0; at <= key.length && at < LONGEST_NAME; at++) {
    const code = at < key.length ? key.charCodeAt(at) : DOT;
    if (code !== UNDERSCORE && code !== DOT) continue;
    name += normalize(key.slice(start, at));
    start = at + 1;
    if (!name) continue;

    const joiner = code === DOT ? '.' : key.charCodeAt(at + 1) === UNDERSCORE ? '__' : '_';
    const rest = key.slice(at + joiner.length);
    const isLast = !rest || ONLY_SEPARATORS.test(rest);
    const match = isLast ? advance(base, '', '') : advance(base, rest, joiner);
    const scope = index.get(name);
    if (scope) scope.matches.push(match);
    else index.set(name, new Scope([match]));
    if (isLast || joiner !== '_') return;
  }
}
