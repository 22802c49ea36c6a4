import { MAX_DEPTH } from '../../layers/limits.js';
import { entriesOf } from '../../layers/plain-tree.js';
import type { FieldType } from '../../schema/description.js';
import type { IsSensitive } from './sensitive.js';

/** Looks into a value that has no bound fields to mask: a map, or a schema's default for a section. */
export function hasSecretPart(
  value: unknown,
  type: FieldType | undefined,
  path: readonly string[],
  isSensitive: IsSensitive,
): boolean {
  // A list of scalars has no names inside it, and may have millions of items.
  if (Array.isArray(value) && !value.some((item) => typeof item === 'object')) return false;
  const entries = path.length < MAX_DEPTH ? entriesOf(value) : undefined;
  if (!entries) return false;
  const declared = type?.kind === 'section' ? type.describe().fields : [];
  const fields = new Map(declared.map((field) => [field.key, field]));
  return entries.some(([key, part]) => {
    const field = fields.get(key);
    const partType = type && 'item' in type ? type.item : field?.type;
    const partPath = [...path, key];
    return (
      field?.secret || isSensitive(partPath) || hasSecretPart(part, partType, partPath, isSensitive)
    );
  });
}
