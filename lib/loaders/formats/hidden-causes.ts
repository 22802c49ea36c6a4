import { SourceError } from '../../layers/source-error.js';

const LOOKALIKES = [
  [/[\u00a0\u202f]/, 'a no-break space; type a plain one'],
  [/[\u200b\ufeff]/, 'an invisible character; type it again'],
  [/[\u201c\u201d\u2018\u2019]/, 'typographic quotes; type plain ones'],
] as const;

/** What Python and JavaScript print for values that JSON lacks or spells otherwise. */
const NOT_JSON = /":\s*(NaN|-?Infinity|undefined|True|False|None)\b/;

/** A parser's error with a hint at a cause that the author cannot see, or would not suspect. */
export function withHiddenCause(error: SourceError, text: string, format: string): SourceError {
  const { line } = error.details;
  const hint = causeInFile(text, format) ?? error.details.hint ?? causeInLine(text, line, format);
  return hint ? new SourceError(error.message, { line, hint }) : error;
}

function causeInFile(text: string, format: string): string | undefined {
  // Only at an end of the file: a fence inside it may be part of a value.
  if (/^(```|~~~)/.test(text.trimStart()) || /[\r\n](```|~~~)$/.test(text.trimEnd().slice(-4))) {
    return 'the file has Markdown fences (```) around it; remove those lines';
  }
  if (format === 'toml' && /\r(?!\n)/.test(text)) {
    return 'its lines end with CR alone, which TOML does not allow; save it with LF or CRLF';
  }
  return undefined;
}

/** Splitting a large file into lines could fill the heap. */
function lineOf(text: string, line: number): string {
  let start = 0;
  for (let passed = 1; passed < line; passed++) {
    start = text.indexOf('\n', start) + 1;
    if (!start) return '';
  }
  const end = text.indexOf('\n', start);
  return text.slice(start, end < 0 ? undefined : end);
}

/** A line copied from a web page or a word processor looks right. */
function causeInLine(text: string, line: number | undefined, format: string): string | undefined {
  const written = line ? lineOf(text, line) : '';
  const found = LOOKALIKES.find(([pattern]) => pattern.test(written));
  if (found) return `the line has ${found[1]}`;
  const hasOtherWord = format === 'json' && NOT_JSON.test(written);
  return hasOtherWord
    ? "JSON's only bare words are true, false and null; it has no NaN or Infinity"
    : undefined;
}
