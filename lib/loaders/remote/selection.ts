import { splitLevels } from '../../layers/names.js';
import { SourceError } from '../../layers/source-error.js';
import { formatOfPath } from '../formats/index.js';

/** What a loader reads: one document if it has a `format`, else all keys below `key`. */
export interface Selection {
  /** A prefix ends in `/`, or is empty for the whole store. */
  readonly key: string;
  readonly format?: 'yaml' | 'json';
}

/** A loader that reads one secret puts it below these keys. */
export interface SecretSelection {
  readonly into: readonly string[];
}

/** The options that choose the keys, before they are checked. */
export interface Wanted {
  readonly prefix?: string;
  readonly key?: string;
  readonly format?: string;
}

/** The key or prefix as the store is asked for it. It never throws, so that it can name a loader. */
export function spellWanted({ prefix, key }: Wanted): string {
  if (typeof key === 'string') return key;
  if (typeof prefix !== 'string') return '';
  return prefix === '' || prefix.endsWith('/') ? prefix : `${prefix}/`;
}

/** @param prefixOption what this loader calls its prefix */
export function select(wanted: Wanted, prefixOption = 'prefix'): Selection {
  const key = spellWanted(wanted);
  if (typeof wanted.prefix === 'string' && (wanted.key ?? wanted.format) === undefined) {
    return { key };
  }
  if (!key || wanted.prefix !== undefined) {
    throw new SourceError(`needs either a ${prefixOption}, or a key with its format`);
  }
  const format = wanted.format ?? formatOfPath(key);
  if (format === 'yaml' || format === 'json') return { key, format };
  throw new SourceError('has no known format', { hint: "give format: 'yaml' or 'json'" });
}

export function selectSecret(into: string | undefined): SecretSelection {
  if (into === undefined) return { into: [] };
  const levels = typeof into === 'string' && !into.includes('/') ? splitLevels(into) : [];
  if (levels.length) return { into: levels };
  throw new SourceError('has an invalid into option', {
    hint: "give a path with dots, such as 'database' or 'database.password'",
  });
}
