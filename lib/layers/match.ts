import { type Layer, spellTrail, type TreeNode } from './layer.js';

/** A place in a layer that a name leads to. */
export interface Match {
  readonly layer: Layer;
  /** The layer's position. The highest wins. */
  readonly rank: number;
  readonly node: TreeNode;
  /** What is left of the node's key: `POOL_MIN` once `database` has matched `DATABASE_POOL_MIN`. */
  readonly rest: string;
  /** The separator before `rest`. */
  readonly joiner: '' | '_' | '.' | '__';
  /** Grows with each level that ends at a single `_`, and for an alias. The lowest wins in a layer. */
  readonly distance: number;
  readonly parent?: Match;
  /** The node comes out of the parent's value: JSON text, or text split into a list. */
  readonly embedded?: boolean;
}

export function rootMatch(layer: Layer, rank = 0): Match {
  return { layer, rank, node: layer.root, rest: '', joiner: '', distance: 0 };
}

/** A match for a child of `parent`, or with `embedded` for a part of its value. */
export function matchBelow(parent: Match, node: TreeNode, embedded = parent.embedded): Match {
  const { layer, rank, distance } = parent;
  return { layer, rank, node, rest: '', joiner: '', distance, parent, embedded };
}

/** The same node with less of its key left. */
export function advance(match: Match, rest: string, joiner: Match['joiner']): Match {
  if (rest === match.rest) return match;
  const { layer, rank, node, parent, embedded } = match;
  const distance = match.distance + (joiner === '_' ? 1 : 0);
  return { layer, rank, node, rest, joiner, distance, parent, embedded };
}

/** The match that the source itself holds, as opposed to a part of its value. */
function hostOf(match: Match): Match {
  let host = match;
  while (host.embedded && host.parent) host = host.parent;
  return host;
}

/** The key as its source spells it: `DATABASE__PORT`, or `database.port`. */
export function spellingOf(match: Match): string {
  const trail: TreeNode[] = [];
  for (let at = hostOf(match); at.parent; at = at.parent) trail.unshift(at.node);
  return spellTrail(trail);
}

/** `.env:4`, `config/app.yaml:12` or `the environment`. */
export function originOf(match: Match): string {
  return originIn(match.layer, hostOf(match).node);
}

export function originIn(layer: Layer, node: TreeNode): string {
  return node.origin ?? locate(layer.name, node.line);
}

export function locate(source: string, line: number | undefined): string {
  return line ? `${source}:${line}` : source;
}

/** `DATABASE__PORT in .env:4` */
export function describeMatch(match: Match): string {
  return `${spellingOf(match)} in ${originOf(match)}`;
}

/** A scalar as it was written. */
export function textOf(node: TreeNode): string {
  return node.text ?? String(node.value);
}

/** Whether named keys lie below a match, as opposed to a value or a list. */
export function hasKeys({ rest, node }: Match): boolean {
  return rest !== '' || (node.children !== undefined && !node.isList);
}
