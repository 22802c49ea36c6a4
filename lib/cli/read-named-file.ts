import { SourceError } from '../layers/source-error.js';
import { inspectPath, readText } from '../loaders/read-file.js';
import { UsageError } from './protocol.js';

/** The text of a file that the command line names, in any encoding that the loaders take. */
export function readNamedFile(path: string, label: string): string {
  try {
    const stats = inspectPath(path);
    if (stats) return readText(path, stats);
    throw new SourceError('does not exist');
  } catch (error) {
    throw error instanceof SourceError ? new UsageError(`${label} ${error.message}`) : error;
  }
}
