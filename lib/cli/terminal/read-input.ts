import { isUtf8 } from 'node:buffer';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { SourceError } from '../../layers/source-error.js';
import { inspectPath, readText } from '../../loaders/read-file.js';
import { UsageError } from '../worker/protocol.js';

/** One value from standard input: all of a pipe, or a line that is typed unseen. */
export async function readInput(prompt: string): Promise<string> {
  const text = process.stdin.isTTY ? await readUnseen(prompt) : await readPiped();
  if (!text) throw new UsageError('standard input is empty');
  return text;
}

async function readPiped(): Promise<string> {
  const bytes = await buffer(process.stdin);
  if (!isUtf8(bytes)) throw new UsageError('standard input is not UTF-8; encode it, as in base64');
  // Editors and `echo` add the final line ending, and some a byte order mark.
  return bytes.toString().replace(/^\ufeff|\r?\n$/g, '');
}

function readUnseen(prompt: string): Promise<string> {
  // In terminal mode it turns the echo off, and with no output it writes none of its own.
  const reader = createInterface({ input: process.stdin, terminal: true });
  process.stderr.write(prompt);
  const lines: string[] = [];
  return new Promise((resolve, reject) => {
    reader.on('line', (line) => {
      lines.push(line);
      // The rest of a paste arrives in the same turn.
      setImmediate(() => reader.close());
    });
    reader.once('close', () => {
      process.stderr.write('\n');
      if (lines.length <= 1 && !(lines.length && reader.line)) resolve(lines[0] ?? '');
      else reject(new UsageError('a value of several lines has to come from a file or a pipe'));
    });
  });
}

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
