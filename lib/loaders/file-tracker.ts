import type { Stats } from 'node:fs';

/** Each path that a load looked at, with its fingerprint from before it was read. */
export type FileTracker = Map<string, string>;

/** Differs whenever the file was written, replaced, re-linked, created or removed. */
export function fingerprint(stats: Stats | undefined): string {
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : '';
}
