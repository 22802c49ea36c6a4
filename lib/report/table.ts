import { wrap } from './text.js';

const GAP = '  ';
const NARROWEST_COLUMN = 8;

/** Lays rows out in columns under a heading, and wraps the widest ones to fit `width`. */
export function formatTable(
  heading: readonly string[],
  rows: readonly (readonly string[])[],
  width: number,
): string {
  const widths = heading.map((title, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column].length), title.length),
  );
  const room = width - GAP.length * (widths.length - 1);
  for (let total = widths.reduce((a, b) => a + b); total > room; total--) {
    const widest = widths.indexOf(Math.max(...widths));
    if (widths[widest] <= NARROWEST_COLUMN) break;
    widths[widest]--;
  }
  const rule = widths.map((each) => '-'.repeat(each));
  return [heading, rule, ...rows].flatMap((row) => linesOf(row, widths)).join('\n');
}

function linesOf(row: readonly string[], widths: readonly number[]): string[] {
  const cells = row.map((cell, column) =>
    wrap(cell, widths[column]).flatMap(
      (line) => line.match(new RegExp(`.{1,${widths[column]}}`, 'gu')) ?? '',
    ),
  );
  const height = Math.max(...cells.map((lines) => lines.length));
  return Array.from({ length: height }, (_, line) =>
    cells
      .map((lines, column) => (lines[line] ?? '').padEnd(widths[column]))
      .join(GAP)
      .trimEnd(),
  );
}
