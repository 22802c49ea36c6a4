import { isAbsolute, relative, resolve } from 'node:path';
import { locate } from '../layers/match.js';
import { SourceError } from '../layers/source-error.js';
import { inspectPath, readText } from '../loaders/read-file.js';
import { ManifestError } from './container.js';
import { parseDocuments } from './yaml/documents.js';
import type { Item } from './yaml/item.js';

/** A path as reports name it: from the working folder, unless it is absolute and lies elsewhere. */
export function nameOf(path: string, folder = '.'): string {
  const whole = resolve(folder, path);
  const name = relative('.', whole) || '.';
  return name.startsWith('..') && (isAbsolute(path) || isAbsolute(folder)) ? whole : name;
}

/** Runs `read`, and puts the file's name before what it finds wrong. */
export function inFile<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    const { line, hint } = error.details;
    throw new ManifestError(`${locate(file, line)} ${error.message}${hint ? `; ${hint}` : ''}`);
  }
}

/** A file's text, within the loaders' limits. `undefined` if there is no such file. */
export function textIn(file: string): string | undefined {
  return inFile(file, () => {
    const stats = inspectPath(file);
    return stats && readText(file, stats);
  });
}

/** @param namedAt the line of another manifest that refers to this one */
export function documentsIn(file: string, namedAt?: string): Item[] {
  const text = textIn(file);
  if (text !== undefined) return inFile(file, () => parseDocuments(text, file));
  throw new ManifestError(`${file} does not exist${namedAt ? `; ${namedAt} names it` : ''}`);
}
