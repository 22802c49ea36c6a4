import { createHash } from 'node:crypto';
import { MAX_SOURCE_BYTES } from '../../layers/limits.js';
import { StoreError } from './store-error.js';

export interface StoredValue {
  readonly key: string;
  readonly bytes: Buffer;
  readonly secret?: boolean;
}

/** Identifies one state of a store's keys. */
export interface Version {
  /** The revision or index after which to wait for changes. */
  readonly position?: bigint;
  /** How many keys there were at `position`. It shows a deletion without the store's history. */
  readonly count?: number;
  /** A hash of the content, for stores whose position does not tell whether these keys changed. */
  readonly digest?: string;
}

export interface Snapshot {
  readonly values: readonly StoredValue[];
  readonly version: Version;
  /** A warning, without the loader's name at its start. */
  readonly warning?: string;
  /** What to report if the one key or secret that was asked for is not there. */
  readonly missing?: { readonly message: string; readonly hint: string };
}

/** Gathers values over any number of pages, up to the size that a source may have. */
export class Collector {
  readonly values: StoredValue[] = [];
  #size = 0;

  add(value: StoredValue): void {
    this.#size += value.key.length + value.bytes.length;
    if (this.#size > MAX_SOURCE_BYTES) {
      throw new StoreError('its keys and values are larger than the limit of 10 MiB', {
        hint: 'read a narrower part of the store',
      });
    }
    this.values.push(value);
  }

  /** A hash of the values that does not depend on their order. */
  digest(): string {
    const hash = createHash('sha256');
    for (const { key, bytes, secret } of this.values.toSorted((a, b) => (a.key < b.key ? -1 : 1))) {
      hash.update(JSON.stringify([key, bytes.length, secret])).update(bytes);
    }
    return hash.digest('base64');
  }
}

/** The snapshot of one secret. Without `bytes`, the secret does not exist. */
export function secretSnapshot(bytes: Buffer | undefined): Snapshot {
  const collector = new Collector();
  if (bytes) collector.add({ key: '', bytes, secret: true });
  return { values: collector.values, version: { digest: collector.digest() } };
}
