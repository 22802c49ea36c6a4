import { gateOf, isOptional } from '../../schema/class-validator.js';
import type { FieldDescription } from '../../schema/description.js';
import { isInteger, limitsOf } from '../field-rules.js';

export type Schema = Record<string, unknown>;

export const LATE_VALUE: Schema = {
  $comment: 'Not set, encrypted, or filled in by ${...}.',
  anyOf: [{ type: 'null' }, { type: 'string', pattern: '^\\s*(ENC\\(|$)|\\$\\{' }],
};

const AMOUNT = String.raw`(\d+(\.\d*)?|\.\d+)`;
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
      return [number, textLike(`[+-]?${AMOUNT}([eE][+-]?\\d+)?`)];
    case 'bigint':
      return [{ type: 'integer' }, textLike('[+-]?\\d+')];
    case 'boolean':
      return [{ type: 'boolean' }, { const: 0 }, { const: 1 }, oneOfWords(BOOLEAN_WORDS)];
    case 'duration':
      return [number, textLike(`${AMOUNT}|(${AMOUNT} ?([mM][sS]|[smhdwSHDW]) ?)+|[pP][\\dT.].*`)];
    case 'bytes':
      return [number, textLike(`${AMOUNT} ?([kmgtpKMGTP][iI]?)?[bB]?`)];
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
  if (field.rules.some((rule) => rule.validateIf ?? (gateOf(rule) && !isOptional(rule)))) return {};
  const limits = Object.entries(limitsOf(field));
  return Object.fromEntries(limits.filter(([name]) => LIMITS_BY_TYPE[type].test(name)));
}

/** A pattern for text in any case, as JSON Schema has no flag for that. */
export function anyCase(text: string): string {
  return text
    .replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
    .replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);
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
