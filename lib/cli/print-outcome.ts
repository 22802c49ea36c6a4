import { escapeControls, widthOf, wrap } from '../report/text.js';
import type { Outcome } from './protocol.js';

/** Nothing forces this process to exit, so a slow reader still gets all of it. */
export function printOutcome({ result, notes = [], report }: Outcome): void {
  for (const note of notes) {
    const lines = wrap(`classconf: ${escapeControls(note)}`, widthOf(process.stderr) - 2);
    process.stderr.write(`${lines.join('\n  ')}\n`);
  }
  if (result !== undefined) process.stdout.write(`${result}\n`);
  if (report !== undefined) process.stderr.write(`${report}\n`);
}

/** `classconf explain | head` closes the pipe early, which is no fault. */
export function allowClosedPipe(): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}
