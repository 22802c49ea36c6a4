import type * as Dotenv from 'dotenv';
import { needHeap } from '../../layers/heap.js';
import { countOf, replaceEach, TextBuilder } from '../../layers/long-text.js';

/** What the dotenv package takes for each variable, and for each escape of one value. */
const BYTES_PER_VARIABLE = 130;
const BYTES_PER_ESCAPE = 96;

/** The inside of a long value in double quotes. */
export interface LongValue {
  readonly label: string;
  readonly start: number;
  readonly end: number;
}

/** The values that the dotenv package reads. It is spared the escapes of the long ones. */
export function dotenvValues(
  text: string,
  variables: number,
  longValues: readonly LongValue[],
): Record<string, string> {
  needHeap(variables * BYTES_PER_VARIABLE);
  const values = parse(longValues.length ? withStandIns(text, longValues) : text);
  // The package may see other lines than the audit does, or a later value for the name.
  if (longValues.some(({ label, start }) => values[label] !== standIn(start))) {
    needHeap(variables * BYTES_PER_VARIABLE + countOf('\\', text) * BYTES_PER_ESCAPE);
    return parse(text);
  }
  for (const { label, start, end } of longValues) {
    needHeap(2 * (end - start));
    values[label] = replaceEach(text.slice(start, end), /\\[nr]/g, ([escape]) =>
      escape === '\\n' ? '\n' : '\r',
    );
  }
  return values;
}

function parse(text: string): Record<string, string> {
  // The default parser is a regular expression that takes quadratic time on some files.
  return (require('dotenv') as typeof Dotenv).parse(text, { fast: true });
}

function standIn(start: number): string {
  return `\0${start}`;
}

function withStandIns(text: string, longValues: readonly LongValue[]): string {
  const result = new TextBuilder();
  let done = 0;
  for (const { start, end } of longValues) {
    result.add(text.slice(done, start) + standIn(start));
    done = end;
  }
  return result.toString() + text.slice(done);
}
