import type { TreeNode } from '../../layers/layer.js';
import type { Match } from '../../layers/match.js';
import type { BoundField } from '../../record/bound-field.js';
import { DecryptionError } from '../../secrets/encryption/decryption-error.js';
import { encryptedBy } from '../../secrets/encryption/encryption.js';
import { SecretValue } from '../../secrets/secret-value.js';
import type { BindContext } from '../context.js';

/** Opens a value that is encrypted, is a `SecretValue`, or could not be loaded. */
export function openClosed(
  { bound, context }: { bound: BoundField; context: BindContext },
  match: Match,
  keys: readonly string[],
): TreeNode | undefined {
  const { node } = match;
  const tool = encryptedBy(node.value);
  // The app may open another tool's ciphertext itself.
  if (tool && tool !== 'classconf' && bound.verbatim) return node;
  if (node.problem) return bound.fail({ message: node.problem, match, keys });
  if (node.value instanceof SecretValue) {
    context.findings.secret.add(node);
    return { key: node.key, value: node.value.reveal(), secret: true };
  }
  if (!tool) return node;
  try {
    context.findings.secret.add(node);
    return { key: node.key, value: context.decrypt(node.value as string), secret: true };
  } catch (error) {
    if (!(error instanceof DecryptionError)) throw error;
    return bound.fail({ message: error.reason, hint: error.hint, match, keys });
  }
}
