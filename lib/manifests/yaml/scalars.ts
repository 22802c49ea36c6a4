// How Go's YAML parsers, which both platforms use, type a scalar that has no quotes.
import type { Item } from './item.js';

const TRUE = /^(y|Y|yes|Yes|YES|true|True|TRUE|on|On|ON)$/;
const FALSE = /^(n|N|no|No|NO|false|False|FALSE|off|Off|OFF)$/;
const INTEGER = /^([-+]?)(0x[\da-f]+|0o?[0-7]+|0b[01]+|[1-9]\d*|0)$/i;
const DECIMAL = /^[-+]?(\.\d+|\d+(\.\d*)?)(e[-+]?\d+)?$/i;
const NOT_FINITE = /^([-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN))$/;

/** The boolean that YAML 1.1 reads, where `yes` and `off` count. */
export function booleanOf({ text = '', isPlain }: Item): boolean | undefined {
  if (!isPlain) return undefined;
  return TRUE.test(text) || (FALSE.test(text) ? false : undefined);
}

/** The number that a scalar stands for, in its plainest spelling: `420` for `0644`. */
export function numberOf({ text = '', isPlain }: Item): string | undefined {
  if (!isPlain || !/^[-+.\d]/.test(text)) return undefined;
  if (NOT_FINITE.test(text)) return text;
  const digits = text.startsWith('.') ? text : text.replaceAll('_', '');
  const [, sign, whole] = INTEGER.exec(digits) ?? [];
  if (whole) {
    const size = BigInt(whole.replace(/^0(?=\d)/, '0o'));
    if (size < 2n ** 64n) return String(sign === '-' ? -size : size);
  }
  // A commit's hash such as 12e4567 is too large for a number, and stays text.
  return DECIMAL.test(digits) && Number.isFinite(Number(digits))
    ? String(Number(digits))
    : undefined;
}
