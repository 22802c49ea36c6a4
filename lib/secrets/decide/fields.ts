import type { Findings } from '../../layers/findings.js';
import type { TreeNode } from '../../layers/layer.js';
import { MAX_DEPTH } from '../../layers/limits.js';
import { type Match, textOf } from '../../layers/match.js';
import { entriesOf } from '../../layers/plain-tree.js';
import { type BoundField, fieldsBelow } from '../../record/bound-field.js';
import type { FieldType } from '../../schema/description.js';
import type { IsSensitive } from './sensitive.js';

/**
 * Spreads secrecy once every field is read: from a source to its field, from a field to others that
 * read the same key, and to each value that has a secret inside it.
 */
export function settleSecrets(
  fields: readonly BoundField[],
  { isSensitive, findings }: { isSensitive: IsSensitive; findings: Findings },
): void {
  let texts: Set<string> | undefined;
  const secretTexts = (): Set<string> =>
    (texts ??= new Set(fields.filter((f) => f.secret).flatMap(textsOf)));
  const holdsSecret = (node: TreeNode, seen?: Set<TreeNode>): boolean => {
    if (findings.isSecret(node) || !node.embeds) return findings.isSecret(node);
    const visited = seen ?? new Set<TreeNode>();
    return node.embeds.some((part) => {
      if (visited.has(part)) return false;
      return holdsSecret(part, visited.add(part)) || secretTexts().has(textOf(part));
    });
  };
  const isSecret = (match: Match | undefined): boolean =>
    match !== undefined && (holdsSecret(match.node) || isSecret(match.parent));

  fields.forEach((bound) => {
    if (typeof bound.value === 'object' && !bound.sections.length) {
      bound.secret ||= hasSecretPart(bound.value, bound.field.type, bound.path, isSensitive);
    }
    if (!bound.secret) return;
    for (const { node } of [...bound.used, ...bound.overridden]) findings.secret.add(node);
  });
  fields.forEach((bound) => {
    if (!bound.sections.length) bound.secret ||= bound.used.some(isSecret);
    // Nobody can tell into which of a section's fields a `@Transform` put a secret.
    else if (bound.derived && bound.used.some(isSecret)) {
      for (const inner of fieldsBelow(bound)) inner.secret = true;
    }
    if (!bound.overridden.length) return;
    for (const match of bound.overridden)
      if (bound.secret || isSecret(match)) findings.secret.add(match.node);
  });
  fields.forEach((bound) => {
    if (bound.secret || !(bound.derived || bound.field.isGetter) || bound.sections.length) return;
    const own = leafTexts(bound.value);
    bound.secret = [...secretTexts()].some(
      (text) => text && own.some((each) => each.includes(text)),
    );
  });
}

/** Looks into a value that has no bound fields to mask: a map, or a schema's default for a section. */
function hasSecretPart(
  value: unknown,
  type: FieldType | undefined,
  path: readonly string[],
  isSensitive: IsSensitive,
): boolean {
  const entries = path.length < MAX_DEPTH ? entriesOf(value) : undefined;
  const fields = entries && type?.kind === 'section' ? type.describe().fields : [];
  return (entries ?? []).some(([key, part]) => {
    const field = fields.find((each) => each.key === key);
    const partType = type && 'item' in type ? type.item : field?.type;
    const partPath = [...path, key];
    return (
      field?.secret || isSensitive(partPath) || hasSecretPart(part, partType, partPath, isSensitive)
    );
  });
}

export function textsOf({ used, overridden, value }: BoundField): string[] {
  const written = [...used, ...overridden].filter(({ node }) => node.value != null);
  return [
    ...written.flatMap(({ node }) => node.text ?? leafTexts(node.value)),
    ...leafTexts(value),
  ];
}

function leafTexts(value: unknown, depth = 0): string[] {
  if (value instanceof URL) return [value.href, value.password];
  if (['string', 'number', 'bigint'].includes(typeof value)) return [String(value)];
  const entries = depth < MAX_DEPTH ? entriesOf(value) : undefined;
  return entries?.flatMap(([, item]) => leafTexts(item, depth + 1)) ?? [];
}
