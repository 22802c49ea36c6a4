import type { FieldType } from '../../schema/description.js';
import { MASK } from '../../secrets/hide/mask.js';

type Units = readonly (readonly [name: string, size: number])[];

const UNITS: Partial<Record<FieldType['kind'], Units>> = {
  duration: [
    ['d', 86_400_000],
    ['h', 3_600_000],
    ['m', 60_000],
    ['s', 1000],
    ['ms', 1],
  ],
  bytes: [
    ['GiB', 2 ** 30],
    ['GB', 1e9],
    ['MiB', 2 ** 20],
    ['MB', 1e6],
    ['KiB', 2 ** 10],
    ['kB', 1e3],
  ],
};

/** What stands in for a value that a report cannot show: an instance of a class, or a function. */
const PLACEHOLDER = /"\[[\w$]+\]"/;

/** A default as a variable would spell it. */
export function defaultText(type: FieldType, value: unknown): string {
  if (typeof value === 'number') {
    const unit = value > 0 ? UNITS[type.kind]?.find(([, size]) => value % size === 0) : undefined;
    return unit ? `${value / unit[1]}${unit[0]}` : String(value);
  }
  if (type.kind === 'list' && Array.isArray(value) && typeof type.separator === 'string') {
    const { item, separator } = type;
    const texts = value.map((each) => defaultText(item, each));
    const survivesSplit = (text: string): boolean =>
      /^[^\s[{](.*\S)?$/.test(text) && !text.includes(separator);
    const isTyped = item.kind !== 'unknown';
    if (isTyped && texts.length && texts.every(survivesSplit)) return texts.join(separator);
  }
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** Whether a shown default is all of the real one, so that a source could hold it. */
export function isWholeDefault(value: unknown): boolean {
  const text = JSON.stringify(value) as string | undefined;
  return text !== undefined && !text.includes(MASK) && !PLACEHOLDER.test(text);
}
