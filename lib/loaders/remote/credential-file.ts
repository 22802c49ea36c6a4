import { resolve } from 'node:path';
import type { SourceError } from '../../layers/source-error.js';
import { inspectPath, readText } from '../read-file.js';
import { StoreError } from './store-error.js';

/**
 * The text of a file that holds a credential; `undefined` if there is no such file.
 *
 * @param setting names the file in a message, since a token given by mistake would be the path
 */
export function readCredential(setting: string, path: string, cwd: string): string | undefined {
  try {
    const file = resolve(cwd, path);
    const stats = inspectPath(file);
    return stats && readText(file, stats);
  } catch (error) {
    throw new StoreError(`the file of ${setting} ${(error as SourceError).message}`);
  }
}

/** Call it for each use of the token, because platforms replace such files. */
export function readTokenFile(setting: string, path: string, cwd: string): string {
  const text = readCredential(setting, path, cwd);
  if (text !== undefined) return text.trim();
  throw new StoreError(`the file of ${setting} does not exist`, {
    hint: 'check the path, and that the file is mounted',
    // A sidecar may be about to write it.
    isTransient: true,
  });
}
