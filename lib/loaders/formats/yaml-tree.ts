import type * as Yaml from 'yaml';
import type { TreeNode } from '../../layers/layer.js';
import { checkDepth, MAX_ALIASED_NODES, MAX_SOURCE_BYTES } from '../../layers/limits.js';
import { SourceError } from '../../layers/source-error.js';
import { checkNodeRoom } from '../../layers/tree-room.js';

export type ScalarParts = Pick<Yaml.Scalar, 'value' | 'source' | 'type'>;

/** Turns a YAML document into a tree: it resolves aliases and merges, and keeps spellings. */
export class YamlTreeBuilder {
  readonly #anchors = new Map<string, TreeNode | undefined>();
  /** The children that came in batches, by the offset of their block. */
  readonly #batched = new Map<number | undefined, Map<string, TreeNode>>();
  /** The long scalars that were read apart, by their offset. */
  readonly #longScalars = new Map<number | undefined, ScalarParts>();
  #nodes = 0;
  #aliasedNodes = 0;
  #aliasedLength = 0;

  constructor(
    private readonly yaml: typeof Yaml,
    private readonly lineAt: (offset: number) => number,
    private readonly warn: (message: string, line: number) => void,
  ) {}

  build(contents: unknown): TreeNode {
    const root = this.#convert(contents, '', this.#lineOf(contents) ?? 1, 0);
    for (const tree of this.#anchors.values()) {
      // Such as a password that starts with `&`.
      if (tree?.text !== '' || tree.isAliased) continue;
      throw new SourceError('has an anchor that marks nothing and that no alias uses', {
        line: tree.line,
        hint: 'put a value that starts with & in quotes',
      });
    }
    return root;
  }

  /** Takes some items of a block that is still being parsed. The rest come with the document. */
  addBatch(block: Yaml.YAMLMap | Yaml.YAMLSeq, depth: number): void {
    this.#batched.set(block.range?.[0], this.#children(block, this.#lineOf(block) ?? 1, depth + 1));
  }

  /** Takes the scalar at this offset, which comes with the document as an empty one. */
  addScalar(offset: number, scalar: ScalarParts): void {
    this.#longScalars.set(offset, scalar);
  }

  #lineOf(node: unknown): number | undefined {
    return this.yaml.isNode(node) && node.range ? this.lineAt(node.range[0]) : undefined;
  }

  #convert(node: unknown, key: string, line: number, depth: number): TreeNode {
    const { isAlias, isMap, isScalar, isSeq } = this.yaml;
    checkDepth(depth, line);
    // A key leaves no node.
    checkNodeRoom(key ? ++this.#nodes : this.#nodes);
    if (isAlias(node)) return { ...this.#copy(this.#anchored(node, line), depth, line), key, line };
    if (!isMap(node) && !isSeq(node) && !isScalar(node)) return { key, line, value: null };

    if (node.anchor) this.#anchors.set(node.anchor, undefined);
    let tree: TreeNode;
    if (isScalar(node)) {
      if (node.source === '' && node.type === 'PLAIN' && /^\S+$/.test(node.comment ?? '')) {
        this.warn(
          'has a comment in place of a value; put a value that starts with # in quotes',
          line,
        );
      }
      tree = scalarNode(this.#longScalars.get(node.range?.[0]) ?? node, key, line);
    } else {
      const children = [...this.#children(node, line, depth + 1).values()];
      tree = isMap(node) ? { key, line, children } : { key, line, children, isList: true };
    }
    if (node.anchor) this.#anchors.set(node.anchor, tree);
    return tree;
  }

  #children(node: Yaml.YAMLMap | Yaml.YAMLSeq, line: number, depth: number): Map<string, TreeNode> {
    const own = (!node.flow && this.#batched.get(node.range?.[0])) || new Map<string, TreeNode>();
    if (this.yaml.isMap(node)) this.#addMembers(own, node, line, depth);
    else {
      for (const item of node.items) {
        const key = String(own.size);
        own.set(key, this.#convert(item, key, this.#lineOf(item) ?? line, depth));
      }
    }
    return own;
  }

  #addMembers(own: Map<string, TreeNode>, map: Yaml.YAMLMap, mapLine: number, depth: number): void {
    const merged: TreeNode[] = [];
    for (const pair of map.items) {
      const line = this.#lineOf(pair.key) ?? mapLine;
      const name = this.#convert(pair.key, '', line, depth);
      if (name.children) {
        throw new SourceError('has a key that is not plain text', {
          line,
          hint: 'put a value that starts with { or [ in quotes',
        });
      }
      const key = name.text ?? String(name.value);
      if (key === '<<' && (pair.key as Yaml.Scalar).type === 'PLAIN') {
        merged.push(this.#convert(pair.value, key, line, depth - 1));
      } else if (own.has(key)) {
        throw new SourceError(`repeats the key on line ${own.get(key)?.line}`, { line });
      } else {
        own.set(key, this.#convert(pair.value, key, line, depth));
      }
    }
    for (const source of merged.flatMap((node) => (node.isList ? (node.children ?? []) : node))) {
      if (!source.children || source.isList) {
        throw new SourceError('has a << merge of something other than a map', source);
      }
      for (const child of source.children) if (!own.has(child.key)) own.set(child.key, child);
    }
  }

  #anchored(alias: Yaml.Alias, line: number): TreeNode {
    const tree = this.#anchors.get(alias.source);
    if (!tree) {
      const isCycle = this.#anchors.has(alias.source);
      throw new SourceError(`has an alias ${isCycle ? 'inside its own' : 'with no'} anchor`, {
        line,
        hint: isCycle ? undefined : 'put a value that starts with * in quotes',
      });
    }
    tree.isAliased = true;
    return tree;
  }

  #copy(tree: TreeNode, depth: number, line: number): TreeNode {
    checkDepth(depth, line);
    checkNodeRoom(++this.#nodes);
    this.#aliasedLength += typeof tree.value === 'string' ? tree.value.length : 0;
    if (++this.#aliasedNodes > MAX_ALIASED_NODES || this.#aliasedLength > MAX_SOURCE_BYTES) {
      const limit = 'the limit of 100,000 values or 10 MiB';
      throw new SourceError(`grows past ${limit} that YAML aliases may add`, { line });
    }
    const children = tree.children?.map((child) => this.#copy(child, depth + 1, line));
    return { ...tree, children, isAliased: false, embeds: children ? undefined : [tree] };
  }
}

function scalarNode({ value, source, type }: ScalarParts, key: string, line: number): TreeNode {
  // Only what stands at an end of unquoted text can draw a doubt, so other nodes stay small.
  const isBare = typeof value === 'string' && !type?.startsWith('QUOTE') && /^\W|\W$/.test(value);
  if (isBare) return { key, line, value, quote: '' };
  if (typeof value === 'string' || source === undefined) return { key, line, value };
  // As a number, `0042` or `1.10` would lose something. A number field reads the text all the same.
  const isLossy = typeof value === 'number' && String(value) !== source && !/^0[xo]/.test(source);
  return isLossy ? { key, line, value: source } : { key, line, value, text: source };
}
