import { readdirSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { isSameChoice } from '../layers/choices.js';

/**
 * The path with its profile spelt as on disk, for a path that does not exist as it is.
 *
 * @param endings what may follow the path in a file's name
 * @returns `undefined` unless exactly one spelling exists
 */
export function respellProfile(
  path: string,
  profile: string,
  cwd: string,
  endings: readonly string[] = [''],
): string | undefined {
  const at = path.lastIndexOf(profile);
  if (!profile || at < 0) return undefined;
  const [before, after] = [path.slice(0, at), path.slice(at + profile.length)];
  const upToProfile = resolve(cwd, before + profile);
  const start = basename(upToProfile).slice(0, -profile.length);
  const ends = endings.map((ending) => (after + ending).split(/[\\/]/)[0]);
  const spellings = new Set<string>();
  for (const name of namesIn(dirname(upToProfile))) {
    const spelling = name.slice(start.length, start.length + profile.length);
    const fits = ends.some((end) => name === start + spelling + end);
    if (fits && isSameChoice(spelling, profile)) spellings.add(spelling);
  }
  return spellings.size === 1 ? before + [...spellings][0] + after : undefined;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    // The caller reports the path as missing.
    return [];
  }
}
