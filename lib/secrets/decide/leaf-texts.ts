import { MAX_DEPTH } from '../../layers/limits.js';
import type { BoundField } from '../../record/bound-field.js';
import { SecretValue } from '../secret-value.js';
import { itemsOf } from './items.js';

/** A field's value as text: as each source wrote it, and as the field holds it. */
export function textsOf({ used, overridden, value }: BoundField): string[] {
  const written = [...used, ...overridden].filter(({ node }) => node.value != null);
  return [
    ...written.flatMap(({ node }) => node.text ?? leafTexts(node.value)),
    ...leafTexts(value),
  ];
}

export function leafTexts(value: unknown, depth = 0): string[] {
  if (['string', 'number', 'bigint'].includes(typeof value)) return [String(value)];
  if (value instanceof SecretValue) return [value.reveal()];
  if (value instanceof URL) return [value.href, value.password];
  const items = depth < MAX_DEPTH ? itemsOf(value) : undefined;
  return items?.flatMap((item) => leafTexts(item, depth + 1)) ?? [];
}
