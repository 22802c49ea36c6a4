import { SourceError } from '../../layers/source-error.js';

/** A longer delay makes `setTimeout` fire at once, and some waits add up two options. */
const LONGEST_MS = 7 * 24 * 3_600_000;

/** `ca`, `cert` and `key` are each PEM content, or the path of a PEM file. */
export interface TlsOptions {
  /** The authorities to trust, in place of Node's own. */
  readonly ca?: string | Uint8Array;
  /** The client certificate. */
  readonly cert?: string | Uint8Array;
  /** The client certificate's private key. */
  readonly key?: string | Uint8Array;
  /** Opens an encrypted `key`. */
  readonly passphrase?: string;
  /** The name that the server's certificate has, where it is not the host in the address. */
  readonly servername?: string;
}

export interface RemoteOptions {
  /** Milliseconds for one whole load, with all its pages and retries. Default 10,000. */
  readonly timeout?: number;
  /** How often a request is repeated after a fault that may pass. Default 4. */
  readonly retries?: number;
  /** A store that cannot be read gives a warning, and the start goes on. Default `false`. */
  readonly optional?: boolean;
  readonly tls?: TlsOptions;
}

export interface DocumentOptions {
  /** One key that holds a whole document. */
  readonly key: string;
  /** Default: by the key's extension. */
  readonly format?: 'yaml' | 'json';
}

export type PrefixOrDocument =
  | {
      /** Reads the keys below this one; `/` nests. */
      readonly prefix: string;
      readonly key?: undefined;
      readonly format?: undefined;
    }
  | (DocumentOptions & { readonly prefix?: undefined });

export interface Patience {
  readonly timeout: number;
  readonly retries: number;
}

export function patienceOf({ timeout = 10_000, retries = 4 }: RemoteOptions): Patience {
  if (!Number.isInteger(retries) || retries < 0) {
    throw new SourceError('has an invalid retries option', { hint: 'give 0 or a whole number' });
  }
  return { timeout: milliseconds('timeout', timeout), retries };
}

export function milliseconds(option: string, value: number): number {
  if (typeof value === 'number' && value >= 1 && value <= LONGEST_MS) return Math.ceil(value);
  throw new SourceError(`has an invalid ${option} option`, {
    hint: 'give a number of milliseconds, from 1 up to a week',
  });
}
