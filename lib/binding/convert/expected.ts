import type { ScalarType } from '../../schema/description.js';

export const EXPECTED: Record<ScalarType['kind'], string> = {
  string: 'text',
  number: 'a number',
  boolean: 'a boolean',
  bigint: 'an integer',
  date: 'a date',
  url: 'a URL',
  duration: 'a duration',
  bytes: 'a size',
  enum: 'one value',
};
