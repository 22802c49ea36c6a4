import type { TreeNode } from './layer.js';

/**
 * What has been learnt about the keys of one reading of the sources. Classes that are bound later
 * from the same layers add to it, since a key that one class finds secret is secret for all of
 * them. A reload reads new layers and starts new findings.
 */
export class Findings {
  /** A field read it, or a higher source overrode it. */
  readonly used = new Set<TreeNode>();
  /** No field read it, but `${...}` names it or a class that is not bound now would read it. */
  readonly known = new Set<TreeNode>();
  /** Its problem is already in the report. */
  readonly failed = new Set<TreeNode>();
  /** It was decrypted, or a secret field read it. */
  readonly secret = new Set<TreeNode>();

  isSecret(node: TreeNode): boolean {
    return node.secret === true || this.secret.has(node);
  }

  /** Adds a node and all below it to one of the sets. */
  addTree(set: 'used' | 'known', node: TreeNode): void {
    this[set].add(node);
    node.children?.forEach((child) => this.addTree(set, child));
  }
}
