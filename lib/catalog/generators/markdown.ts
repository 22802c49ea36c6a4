import { escapeControls } from '../../report/text.js';

export const BREAK = '<br>';

/** Text that Markdown shows as it is, and that cannot end a cell or a row. */
export function text(given: string): string {
  return given
    .trim()
    .split(/\s*[\r\n]\s*/)
    .map((line) => escapeControls(line).replace(/[\\`*_[\]<>|~&$]/g, '\\$&'))
    .join(BREAK);
}

export function code(given: string): string {
  const line = escapeControls(given);
  // In a table's code span, renderers disagree on a backslash before a pipe.
  if (/`|\\\||^\s|\s$/.test(line)) return `<code>${text(line)}</code>`;
  return `\`${line.replaceAll('|', '\\|')}\``;
}
