import { types } from 'node:util';
import type { TreeNode } from '../../layers/layer.js';
import { Problem } from '../../record/problem.js';
import type { ScalarType } from '../../schema/description.js';
import { EXPECTED } from './expected.js';
import { faultOfUrl } from './url-fault.js';

const ISO_DATE =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** Converts a value that its format has typed. Gives `undefined` if its text is to be parsed. */
export function fromTyped(kind: ScalarType['kind'], { value, text, inexact }: TreeNode): unknown {
  if (inexact && (kind === 'string' || types.isDate(value))) {
    return new Problem('may not be read as it was written', 'put the value in quotes');
  }
  if (text !== undefined) return undefined;
  if (types.isDate(value) && !Number.isNaN(value.getTime())) {
    if (kind === 'date') return new Date(value);
    if (kind === 'string') return value.toISOString();
  }
  if (kind === 'bigint' && Number.isInteger(value) && !Number.isSafeInteger(value)) {
    return new Problem('has already lost digits as a number', 'give it as text or as a bigint');
  }
  const isObject = (typeof value === 'object' || typeof value === 'function') && kind !== 'enum';
  return isObject && !(value instanceof URL) ? new Problem(`is not ${EXPECTED[kind]}`) : undefined;
}

export function parseDate(text: string): Date | Problem {
  const [, day, time, zone = ''] = ISO_DATE.exec(text) ?? [];
  if (!day)
    return new Problem(
      'is not an ISO 8601 date',
      'write it like 2030-01-31 or 2030-01-31T08:00:00Z',
    );
  const offset = zone.replace(
    /^([+-]\d\d):?(\d\d)?$/,
    (_, hours, minutes = '00') => `${hours}:${minutes}`,
  );
  const date = new Date(time ? `${day}T${time}${offset.toUpperCase()}` : day);
  // Date rolls 30 February over into March.
  const exists = !Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day);
  return exists ? date : new Problem('is not a date that exists');
}

export function parseUrl(text: string): URL | Problem {
  // URL would take the host of `localhost:5432` for a scheme.
  if (URL.canParse(text) && !/^[\w.-]+:\d+(\/|$)/.test(text)) return new URL(text);
  return new Problem('is not a URL', faultOfUrl(text));
}
