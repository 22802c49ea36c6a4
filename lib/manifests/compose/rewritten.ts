// Compose parses a value that has no quotes, and hands the container what Go prints for it.
import type { Item } from '../yaml/item.js';
import { numberOf } from '../yaml/scalars.js';

const TIME = String.raw`(\d\d?):(\d\d?):(\d\d?)(\.\d+)?`;
const TIMESTAMP = new RegExp(
  String.raw`^(\d{4})-(\d\d?)-(\d\d?)(?:([Tt]| +)${TIME}(Z|[-+]\d\d:\d\d)?)?$`,
);

/** `undefined` for a scalar that is neither a number nor a date. */
export function rewritten(item: Item): { kind: string; text: string } | undefined {
  const number = numberOf(item);
  if (number !== undefined) return { kind: 'number', text: numberText(item.text ?? '', number) };
  const date = item.isPlain ? dateText(item.text ?? '') : undefined;
  return date === undefined ? undefined : { kind: 'date', text: date };
}

function numberText(written: string, number: string): string {
  const value = Number(number);
  if (value === 0 && /^-0(\.0*)?$/.test(written)) return '-0';
  const isInteger = /^[-+]?(0[xob]|0[0-7_]*$|[1-9][\d_]*$)/i.test(written);
  const fits =
    /^-?\d+$/.test(number) && BigInt(number) >= -(2n ** 63n) && BigInt(number) < 2n ** 64n;
  if ((isInteger && fits) || Number.isNaN(value)) return number;
  const [digits, exponent] = value.toExponential().split('e');
  if (Number(exponent) >= -4 && Number(exponent) < 6) return String(value);
  return `${digits}e${exponent[0]}${exponent.slice(1).padStart(2, '0')}`;
}

function dateText(written: string): string | undefined {
  const match: (string | undefined)[] = TIMESTAMP.exec(written) ?? [];
  const [, year, month, day, separator = '', hour, minute, second, fraction = '', zone] = match;
  // A time has a zone after a T, and none after a space.
  if (!year || /t/i.test(separator) !== Boolean(zone)) return undefined;
  const joined = (parts: (string | undefined)[], by: string): string =>
    parts.map((part = '0') => part.padStart(2, '0')).join(by);
  const [date, time] = [joined([year, month, day], '-'), joined([hour, minute, second], ':')];
  // A date that does not exist, such as February 30, stays text.
  const parsed = new Date(`${date}T${time}Z`).toJSON() as string | null;
  if (!parsed?.startsWith(`${date}T${time}`)) return undefined;
  const offset = zone && /[1-9]/.test(zone) ? zone.replace(':', '') : undefined;
  const decimals = fraction.slice(0, 10).replace(/\.?0*$/, '');
  return `${date} ${time}${decimals} ${offset ?? '+0000'} ${offset ?? 'UTC'}`;
}
