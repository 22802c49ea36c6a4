import type { Findings } from '../../layers/findings.js';
import type { TreeNode } from '../../layers/layer.js';
import { type Match, textOf } from '../../layers/match.js';
import { onDemand } from '../../on-demand.js';
import { type BoundField, fieldsBelow } from '../../record/bound-field.js';
import type { TextSearch } from './text-search.js';

const texts = onDemand<typeof import('./leaf-texts.js')>(() => require('./leaf-texts.js'));
const searching = onDemand<typeof import('./text-search.js')>(() => require('./text-search.js'));

/**
 * Spreads secrecy from a source to its field, from a field to others that read the same key, and
 * to each value that has a secret inside it.
 */
export function spreadSecrets(fields: readonly BoundField[], findings: Findings): void {
  for (const { secret, used, overridden } of fields) {
    if (secret) for (const { node } of [...used, ...overridden]) findings.secret.add(node);
  }
  spreadFromSources(fields, findings);
  spreadToComputed(fields);
}

function secretTextsOf(fields: readonly BoundField[]): string[] {
  return fields.filter(({ secret }) => secret).flatMap(texts().textsOf);
}

function spreadFromSources(fields: readonly BoundField[], findings: Findings): void {
  let known: Set<string> | undefined;
  const holdsSecret = (node: TreeNode, seen?: Set<TreeNode>): boolean => {
    if (findings.isSecret(node) || !node.embeds) return findings.isSecret(node);
    const visited = seen ?? new Set<TreeNode>();
    return node.embeds.some((part) => {
      if (visited.has(part)) return false;
      if (holdsSecret(part, visited.add(part))) return true;
      return (known ??= new Set(secretTextsOf(fields))).has(textOf(part));
    });
  };
  const isSecret = (match: Match | undefined): boolean =>
    match !== undefined && (holdsSecret(match.node) || isSecret(match.parent));

  for (const bound of fields) {
    if (!bound.sections.length) bound.secret ||= bound.used.some(isSecret);
    // Nobody can tell into which of a section's fields a `@Transform` put a secret.
    else if (bound.derived && bound.used.some(isSecret)) {
      for (const inner of fieldsBelow(bound)) inner.secret = true;
    }
    for (const match of bound.overridden)
      if (bound.secret || isSecret(match)) findings.secret.add(match.node);
  }
}

/** A transform, a resolver or a getter may have put any secret into its result. */
function spreadToComputed(fields: readonly BoundField[]): void {
  let search: TextSearch | undefined;
  for (const bound of fields) {
    if (bound.secret || !(bound.derived || bound.field.isGetter) || bound.sections.length) continue;
    const secrets = (search ??= new (searching().TextSearch)(secretTextsOf(fields)));
    bound.secret = texts()
      .leafTexts(bound.value)
      .some((text) => secrets.occursIn(text));
  }
}
