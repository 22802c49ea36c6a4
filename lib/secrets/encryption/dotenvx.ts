import { dirname, join } from 'node:path';
import type { TreeNode } from '../../layers/layer.js';
import { SourceError } from '../../layers/source-error.js';
import { DecryptionError } from './decryption-error.js';
import { openPayload, payloadOf } from './dotenvx-cipher.js';
import { encryptedBy } from './encryption.js';

const KEYS_FILE = '.env.keys';
const KEY_NAME = /^DOTENV_PRIVATE_KEY(_|$)/;
/** A dotenv parser would keep only the last of a repeated name, and dotenvx tries them all. */
const KEY_LINE = /^[^\S\n]*(?:export[^\S\n]+)?(DOTENV_PRIVATE_KEY[\w.-]*)[^\S\n]*=([^#\n]*)/gm;
const WELL_FORMED_KEY = /^(?:0x)?([\da-f]{64})$/i;

export interface KeySources {
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Gives `undefined` if there is no such file, and throws a `SourceError` if it is unreadable. */
  readonly readFile: (path: string) => string | undefined;
}

/** The private keys of the environment and of one folder's `.env.keys`, whatever their suffix. */
export class DotenvxKeys {
  #keys: string[] = [];
  /** The variables that hold a key. */
  readonly #names = new Set<string>();
  /** Why a key that was meant to be there cannot be used. */
  #fault?: string;

  constructor(folder: string, { env, readFile }: KeySources) {
    for (const name of Object.keys(env)) if (KEY_NAME.test(name)) this.#add(name, env[name] ?? '');
    try {
      const text = readFile(join(folder, KEYS_FILE)) ?? '';
      for (const [, name, keys] of text.matchAll(KEY_LINE)) this.#add(name, keys);
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      this.#fault ??= `${KEYS_FILE} ${error.message}`;
    }
  }

  /** Throws a `DecryptionError`, which tells the reader to set the variable `keyName`. */
  open(value: string, keyName = 'DOTENV_PRIVATE_KEY'): string {
    const payload = payloadOf(value);
    if (!payload) {
      throw new DecryptionError(
        'is encrypted by dotenvx, and was cut short',
        'copy the whole value, or write it again with dotenvx set',
      );
    }
    for (const key of this.#keys) {
      const text = openPayload(payload, key);
      if (text === undefined) continue;
      // The next value most likely has the same key, and each try is slow.
      this.#keys = [key, ...this.#keys.filter((other) => other !== key)];
      return text;
    }
    const cause = this.#keys.length
      ? `no key in ${[...this.#names].join(' or ')} opens it`
      : 'there is no key';
    throw new DecryptionError(
      `is encrypted by dotenvx, and ${this.#fault ?? cause}`,
      `set ${keyName} to its private key, in the environment or in ${KEYS_FILE}`,
    );
  }

  #add(name: string, keys: string): void {
    for (const given of keys.match(/[^\s,"'`]+/g) ?? []) {
      const key = WELL_FORMED_KEY.exec(given)?.[1];
      if (!key) this.#fault ??= `${name} is not a key of 64 hex digits`;
      else if (!this.#keys.includes(key)) this.#keys.push(key);
      if (key) this.#names.add(name);
    }
  }
}

/**
 * Opens a dotenv file's values in place. dotenvx encrypts every value, also `NODE_ENV`, an empty
 * one or a `${...}`, so the file is opened before anything looks at it. A value that stays shut
 * is a problem only for a field that reads it.
 */
export function openDotenvxFile(root: TreeNode, path: string, sources: KeySources): void {
  const variables = root.children ?? [];
  const keys = new DotenvxKeys(dirname(path), sources);
  const keyName = variables
    .find(({ label }) => label?.startsWith('DOTENV_PUBLIC_KEY'))
    ?.label?.replace('PUBLIC', 'PRIVATE');
  for (const node of variables) {
    if (encryptedBy(node.value) !== 'dotenvx') continue;
    try {
      node.value = keys.open(node.value as string, keyName);
      node.secret = true;
    } catch (error) {
      if (!(error instanceof DecryptionError)) throw error;
      node.problem = `${error.reason}; ${error.hint}`;
    }
  }
}
