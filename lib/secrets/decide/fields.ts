import type { Findings } from '../../layers/findings.js';
import { MAX_DEPTH } from '../../layers/limits.js';
import type { Match } from '../../layers/match.js';
import { entriesOf } from '../../layers/plain-tree.js';
import { onDemand } from '../../on-demand.js';
import type { BoundField } from '../../record/bound-field.js';
import type { FieldType } from '../../schema/description.js';
import type { IsSensitive } from './sensitive.js';

const spreading = onDemand<typeof import('./spread.js')>(() => require('./spread.js'));

/** Decides, once every field is read, which of them are secret beside those that are marked. */
export function settleSecrets(
  fields: readonly BoundField[],
  { isSensitive, findings }: { isSensitive: IsSensitive; findings: Findings },
): void {
  const maySpread = (match: Match | undefined): boolean =>
    match !== undefined &&
    (findings.isSecret(match.node) || match.node.embeds !== undefined || maySpread(match.parent));
  let hasSecret = false;
  fields.forEach((bound) => {
    const { value, field, path, used, overridden } = bound;
    if (typeof value === 'object' && value && !bound.sections.length)
      bound.secret ||= hasSecretPart(value, field.type, path, isSensitive);
    hasSecret ||= bound.secret || used.some(maySpread) || overridden.some(maySpread);
  });
  if (hasSecret) spreading().spreadSecrets(fields, findings);
}

/** Looks into a value that has no bound fields to mask: a map, or a schema's default for a section. */
function hasSecretPart(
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
