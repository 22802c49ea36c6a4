import { MAX_DEPTH } from '../../layers/limits.js';
import { entriesOf } from '../../layers/plain-tree.js';
import { onDemand } from '../../on-demand.js';
import type { EncryptionKey } from './ciphers.js';

const ciphers = onDemand<typeof import('./ciphers.js')>(() => require('./ciphers.js'));

export function isEncrypted(value: unknown): value is string {
  return typeof value === 'string' && value.trimStart().startsWith('ENC(');
}

/** Whether a value is encrypted, or is a list or map with an encrypted item. */
export function holdsEncrypted(value: unknown, depth = 0): boolean {
  const entries = depth < MAX_DEPTH ? entriesOf(value) : undefined;
  return entries?.some(([, item]) => holdsEncrypted(item, depth + 1)) ?? isEncrypted(value);
}

/**
 * Encrypts text with AES-256-GCM to an `ENC(v1:...)` value, which any source may hold.
 * Of a list of keys it uses the first.
 */
export function encrypt(text: string, key: EncryptionKey | readonly EncryptionKey[]): string {
  return ciphers().seal(text, key);
}

/** Opens an `ENC(...)` value with the first key that fits, and throws if none does. */
export function decrypt(value: string, key: EncryptionKey | readonly EncryptionKey[]): string {
  return ciphers().unseal(value, key);
}

export const KEY_VARIABLE = 'CONFIG_ENCRYPTION_KEY';
