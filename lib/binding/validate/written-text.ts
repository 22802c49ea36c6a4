import { types } from 'node:util';
import { textOf } from '../../layers/match.js';
import type { BoundField } from '../../record/bound-field.js';
import { typeAt } from '../../schema/description.js';
import { kindOfRule } from '../../schema/rule-types.js';
import type { Rule } from '../../schema/validator-storage.js';
import { isEncrypted } from '../../secrets/encryption/encryption.js';

/**
 * The text for a validator such as `@IsPort()` to judge, where the field's declared type has made
 * something else of it. `undefined` if that is not the case.
 */
export function writtenText(
  rule: Rule,
  bound: BoundField,
  value: unknown,
  key?: string,
): string | undefined {
  const { kind } = typeAt(bound.field.type, key);
  if (kindOfRule(rule) !== 'string' || kind === 'string' || kind === 'unknown') return undefined;
  const node = bound.derived ? undefined : bound.sourceOf(key)?.node;
  const isOwn = key === undefined || node !== bound.source?.node;
  if (node && isOwn && !node.children && typeof node.value !== 'object' && !isEncrypted(node.value))
    return textOf(node).trim();
  // A default, or what was decrypted or computed, was not written as text.
  if (types.isDate(value)) return value.toJSON();
  return typeof value !== 'object' || value instanceof URL ? String(value) : undefined;
}
