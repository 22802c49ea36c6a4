import { createHash } from 'node:crypto';
import { MAX_SOURCE_BYTES } from '../../layers/limits.js';
import { StoreFailure } from './failure.js';

export interface StoredValue {
  readonly key: string;
  readonly bytes: Buffer;
  readonly secret?: boolean;
}

/** Identifies one state of a store's keys. */
export interface Version {
  /** The revision or index after which to wait for changes. */
  readonly position?: bigint;
  /** Of the content, for stores whose position does not tell whether these keys changed. */
  readonly digest?: string;
}

export interface Snapshot {
  readonly values: readonly StoredValue[];
  readonly version: Version;
  /** Completes a warning that starts with the loader's name. */
  readonly caveat?: string;
}

/** Gathers values over any number of pages, up to the size that a source may have. */
export class Collector {
  readonly values: StoredValue[] = [];
  #size = 0;

  add(value: StoredValue): void {
    this.#size += value.key.length + value.bytes.length;
    if (this.#size > MAX_SOURCE_BYTES) {
      throw new StoreFailure('its keys and values are larger than the limit of 10 MiB', {
        hint: 'read a narrower part of the store',
      });
    }
    this.values.push(value);
  }

  /** The same for the same content, in whatever order it came. */
  digest(): string {
    const hash = createHash('sha256');
    for (const { key, bytes, secret } of this.values.toSorted((a, b) => (a.key < b.key ? -1 : 1))) {
      hash.update(JSON.stringify([key, bytes.length, secret])).update(bytes);
    }
    return hash.digest('base64');
  }
}
