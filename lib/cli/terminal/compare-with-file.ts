import { type AppCommand, EXIT, type Outcome } from '../worker/protocol.js';
import { readNamedFile } from './read-input.js';

/** Quotes only generated text: someone may have typed a secret into the file. */
export function compareWithFile(file: string, generated: Outcome, command: AppCommand): Outcome {
  const { result = '', notes = [] } = generated;
  const expected = linesOf(result);
  const actual = linesOf(readNamedFile(file, `--check ${file}`));
  const at = [...expected, undefined].findIndex((line, index) => line !== actual[index]);
  if (at < 0) return { code: EXIT.ok, notes };

  const difference =
    at === expected.length
      ? `it should end after line ${at}`
      : `line ${at + 1} should be ${expected[at] ? `"${expected[at]}"` : 'empty'}`;
  const advice = `write it again with the output of classconf ${command}`;
  return { code: EXIT.invalid, notes: [...notes, `${file} is stale: ${difference}; ${advice}`] };
}

/** Git and editors change line endings, which makes no file stale. */
function linesOf(text: string): string[] {
  return text.trimEnd().split(/\r?\n/);
}
