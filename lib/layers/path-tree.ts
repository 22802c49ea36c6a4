import type { TreeNode } from './layer.js';
import { checkDepth } from './limits.js';

export interface PathEntry extends Pick<TreeNode, 'value' | 'label' | 'secret' | 'problem'> {
  readonly path: readonly string[];
}

/** A tree of flat entries, such as the files of a directory or the keys of a remote store. */
export function pathTree(entries: Iterable<PathEntry>): TreeNode {
  const root: TreeNode = { key: '', children: [] };
  const indexes = new Map<TreeNode, Map<string, TreeNode>>();

  function childOf(parent: TreeNode, key: string): TreeNode {
    const index = indexes.get(parent) ?? new Map<string, TreeNode>();
    indexes.set(parent, index);
    let child = index.get(key);
    if (!child) {
      child = { key };
      index.set(key, child);
      (parent.children ??= []).push(child);
    }
    return child;
  }

  for (const { path, secret, ...content } of entries) {
    checkDepth(path.length);
    if (path.length) Object.assign(path.reduce(childOf, root), content, secret && { secret });
  }
  return root;
}
