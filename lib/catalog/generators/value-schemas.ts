import { literalPattern } from '../../layers/names.js';
import type { FieldDescription } from '../../schema/description.js';
import { isGated, isInteger, limitsOf } from '../field-rules.js';

export type Schema = Record<string, unknown>;

export const LATE_VALUE: Schema = {
  $comment: 'Not set, encrypted, or filled in by ${...}.',
  anyOf: [{ type: 'null' }, { type: 'string', pattern: '^\\s*(ENC\\(|encrypted:|$)|\\$\\{' }],
};

const AMOUNT = String.raw`(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?`;
const RADIX = String.raw`0[xX][\da-fA-F]+|0[oO][0-7]+|0[bB][01]+`;
const TIME_WORDS =
  'ms|msecs?|millis|milliseconds?|s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|w|weeks?';
/** A lone `M` may mean months. */
const TIME_UNIT = `m|${TIME_WORDS.replace(/[a-z]/g, anyCase)}`;
const BOOLEAN_WORDS = ['true', 'false', 'yes', 'no', 'on', 'off', '1', '0'];
const LIMITS_BY_TYPE = { number: /imum$|^multipleOf$/, string: /Length$/, array: /Items$/ };

/** The ways to write a scalar: in the format's own type, then as text that converts to it. */
export function scalarForms(field: FieldDescription, isSecret: boolean): Schema[] {
  const { type } = field;
  const number = { type: isInteger(field) ? 'integer' : 'number', ...limitsFor(field, 'number') };
  // An unquoted 0042 or true reaches a text field as it was written.
  const anyText = [
    { type: 'string', ...limitsFor(field, 'string') },
    { type: 'number' },
    { type: 'boolean' },
  ];
  switch (type.kind) {
    case 'number':
      return [number, textLike(`[+-]?${AMOUNT}|${RADIX}`)];
    case 'bigint':
      return [{ type: 'integer' }, textLike(`[+-]?\\d+|${RADIX}`)];
    case 'boolean':
      return [{ type: 'boolean' }, { const: 0 }, { const: 1 }, oneOfWords(BOOLEAN_WORDS)];
    case 'duration':
      return [
        number,
        textLike(`\\+?(${AMOUNT}|(${AMOUNT} ?(${TIME_UNIT}) ?)+)|${RADIX}|[pP][\\dT.].*`),
      ];
    case 'bytes':
      return [number, textLike(`\\+?${AMOUNT} ?([kmgtpKMGTP][iI]?)?[bB]?|${RADIX}`)];
    case 'date':
      return [textLike('\\d{4}-\\d\\d-\\d\\d.*')];
    case 'url':
      return [textLike('[a-zA-Z][a-zA-Z\\d+.-]*:.*')];
    case 'enum':
      return isSecret || !type.values.length ? anyText : enumForms(type.values);
    default:
      return anyText;
  }
}

/** None under `@ValidateIf`, whose condition a schema cannot test. */
export function limitsFor(field: FieldDescription, type: keyof typeof LIMITS_BY_TYPE): Schema {
  if (isGated(field)) return {};
  const limits = Object.entries(limitsOf(field));
  return Object.fromEntries(limits.filter(([name]) => LIMITS_BY_TYPE[type].test(name)));
}

/** A pattern for text in any case, as JSON Schema has no flag for that. */
export function anyCase(text: string): string {
  return literalPattern(text).replace(
    /[a-z]/gi,
    (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`,
  );
}

function enumForms(values: readonly unknown[]): Schema[] {
  const words = values.map(String);
  const choices = values.map((value) => (typeof value === 'bigint' ? String(value) : value));
  // YAML makes a number or a boolean of a choice such as "2" that is written without quotes.
  const unquoted = words
    .filter((word) => /^(true|false|-?(0|[1-9]\d*)(\.\d+)?)$/.test(word))
    .map((word) => JSON.parse(word) as unknown);
  return [{ enum: [...new Set([...choices, ...unquoted])] }, oneOfWords(words)];
}

function oneOfWords(words: readonly string[]): Schema {
  return textLike(words.map(anyCase).join('|'));
}

function textLike(pattern: string): Schema {
  return { type: 'string', pattern: `^\\s*(${pattern})\\s*$` };
}
