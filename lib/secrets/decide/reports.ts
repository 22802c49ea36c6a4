import { spellingOf } from '../../layers/match.js';
import type { BoundField } from '../../record/bound-field.js';
import { looksSecret, mayBeSecretByName, namesSecrets } from './names.js';

/** Whether the field, or the source of this value of it, is known to be secret. */
export function isSecret(bound: BoundField, match = bound.source): boolean {
  return bound.secret || (match !== undefined && bound.findings.isSecret(match.node));
}

/** Reports mask secrets, and also any value whose name looks like a secret's. */
export function isMaskedInReports(
  bound: BoundField,
  match = bound.source,
  keys: readonly string[] = [],
): boolean {
  if (isSecret(bound, match)) return true;
  if (!mayBeSecretByName(bound.field.type)) return false;
  const names = [
    bound.field.key,
    ...keys,
    bound.levels.at(-1) ?? '',
    match ? spellingOf(match) : '',
  ];
  return bound.path.some(namesSecrets) || names.some(looksSecret);
}
