import type { TreeNode } from '../../layers/layer.js';
import { textOf } from '../../layers/match.js';
import { onDemand } from '../../on-demand.js';
import { Problem } from '../../record/problem.js';
import type { ScalarKind, ScalarType } from '../../schema/description.js';
import type { DurationUnit } from '../../schema/metadata.js';
import { INTEGER, DECIMAL as UNSIGNED, WITH_RADIX } from './notation.js';

const others = onDemand<typeof import('./other-scalars.js')>(() => require('./other-scalars.js'));
const quantities = onDemand<typeof import('./quantities.js')>(() => require('./quantities.js'));

const DECIMAL = new RegExp(`^[+-]?${UNSIGNED}$`);
const TRUE = new Set(['true', '1', 'yes', 'on']);
const FALSE = new Set(['false', '0', 'no', 'off']);

type Parser = (text: string, unit?: DurationUnit) => unknown;

const PARSERS: Record<Exclude<ScalarKind, 'string'>, Parser> = {
  number: parseNumber,
  boolean: parseBoolean,
  bigint: (text) =>
    INTEGER.test(text) || WITH_RADIX.test(text) ? BigInt(text) : new Problem('is not an integer'),
  date: (text) => others().parseDate(text),
  url: (text) => others().parseUrl(text),
  duration: (text, unit) => quantities().parseDuration(text, unit),
  bytes: (text) => quantities().parseByteSize(text),
};

/** A scalar in the field's type, or a `Problem`. */
export function convert(type: ScalarType, node: TreeNode): unknown {
  const { value } = node;
  if (typeof value !== 'string' && (node.text === undefined || node.inexact)) {
    const typed = others().fromTyped(type.kind, node);
    if (typed !== undefined) return typed;
  }
  if (type.kind === 'string') return textOf(node);
  if (type.kind === 'enum') return choose(type.values, node);
  // A format's own notation, such as 0x1F or 1_000, has already been read.
  const isNative = typeof value === 'number' && !DECIMAL.test(textOf(node));
  return PARSERS[type.kind](isNative ? String(value) : textOf(node).trim(), type.unit);
}

function parseNumber(text: string): number | Problem {
  const number = Number(text);
  const isAsWritten = Math.abs(number) <= Number.MAX_SAFE_INTEGER && String(number) === text;
  return isAsWritten ? number : parseAnyNumber(text);
}

function parseAnyNumber(text: string): number | Problem {
  if (!DECIMAL.test(text) && !WITH_RADIX.test(text)) {
    const isGrouped = /^[+-]?\d[\d.]*[,_' \u00a0\u202f]\d[\d.,_' ]*$/.test(text);
    const hint = 'use a point for decimals, and no separator for thousands';
    return new Problem('is not a number', isGrouped ? hint : undefined);
  }
  const number = Number(text);
  if (number === 0 && /^[^e]*[1-9]/i.test(text)) return new Problem('is too small for a number');
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return number;
  // With an exponent the author gave a magnitude, not digits that could be lost.
  if (Number.isFinite(number) && /^[+-]?\d(\.\d{1,14})?e/i.test(text)) return number;
  return new Problem(
    'is too large to be exact as a number',
    'declare the field as bigint or string',
  );
}

function parseBoolean(text: string): boolean | Problem {
  const word = text.toLowerCase();
  if (TRUE.has(word) || FALSE.has(word)) return TRUE.has(word);
  return new Problem('is not a boolean', 'use true/false, 1/0, yes/no or on/off');
}

function choose(values: readonly unknown[], node: TreeNode): unknown {
  const text = textOf(node);
  const exact = values.filter((value) => String(value) === text);
  if (exact.length) return exact.includes(node.value) ? node.value : exact[0];
  if (values.includes(node.value)) return node.value;
  const word = text.trim().toLowerCase();
  const alike = new Set(values.filter((value) => String(value).toLowerCase() === word));
  return alike.size === 1 ? [...alike][0] : new Problem(mustBeOneOf(values));
}

export function mustBeOneOf(values: readonly unknown[]): string {
  return `must be one of: ${values.map(String).join(', ')}`;
}
