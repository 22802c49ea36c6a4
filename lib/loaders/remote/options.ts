import { SourceError } from '../../layers/source-error.js';

/** `setTimeout` fires at once above 24 days. A week leaves room to add two options together. */
export const LONGEST_MS = 7 * 24 * 3_600_000;

/** `ca`, `cert` and `key` are each PEM content, or the path of a PEM file. */
export interface TlsOptions {
  /** The authorities to trust, in place of Node's own. It may also be a folder of PEM files. */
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
  /**
   * How often a request is repeated after an error that may pass. Default 4; if you give a
   * `timeout`, as often as fits into it.
   */
  readonly retries?: number;
  /** A store that cannot be read gives a warning, and the start goes on. Default `false`. */
  readonly optional?: boolean;
  readonly tls?: TlsOptions;
}

export interface PollingOptions {
  /** Milliseconds between two reads of a watch. Default 30,000. */
  readonly pollInterval?: number;
}

export interface SecretOptions {
  /** The path to put the secret's keys below, such as `database`, or a plain text's field. */
  readonly into?: string;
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

/** How long a loader keeps trying. */
export interface Patience {
  readonly timeout: number;
  /** `Infinity` means until the timeout. */
  readonly retries: number;
}

export const DEFAULT_RETRIES = 4;

export function patienceOf({ timeout, retries }: RemoteOptions): Patience {
  if (retries !== undefined && (!Number.isInteger(retries) || retries < 0)) {
    throw new SourceError('has an invalid retries option', { hint: 'give 0 or a whole number' });
  }
  if (timeout === undefined) return { timeout: 10_000, retries: retries ?? DEFAULT_RETRIES };
  // Whoever sets a timeout is willing to wait that long, as for a sidecar that is still starting.
  return { timeout: milliseconds('timeout', timeout), retries: retries ?? Infinity };
}

export function pollIntervalOf({ pollInterval }: PollingOptions): number {
  return milliseconds('pollInterval', pollInterval ?? 30_000);
}

export function heartbeatOf({ heartbeat }: { readonly heartbeat?: number }): number {
  return milliseconds('heartbeat', heartbeat ?? 30_000);
}

function milliseconds(option: string, value: number): number {
  if (typeof value === 'number' && value >= 1 && value <= LONGEST_MS) return Math.ceil(value);
  throw new SourceError(`has an invalid ${option} option`, {
    hint: 'give a number of milliseconds, from 1 up to a week',
  });
}
