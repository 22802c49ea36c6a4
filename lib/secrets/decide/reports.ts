import type { Findings } from '../../layers/findings.js';
import { forEachLeaf, type Layer, spellTrail } from '../../layers/layer.js';
import { spellingOf, textOf } from '../../layers/match.js';
import type { BoundField } from '../../record/bound-field.js';
import { textsOf } from './leaf-texts.js';
import { looksSecret, mayBeSecretByName, namesSecrets, SHORTEST_SUSPECT } from './names.js';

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

/** All the text that must not appear in a message that other code wrote. */
export function knownSecrets(
  fields: readonly BoundField[],
  layers: Iterable<Layer>,
  findings: Findings,
): string[] {
  const texts = fields.flatMap((bound) => {
    if (bound.secret) return textsOf(bound);
    return isMaskedInReports(bound)
      ? textsOf(bound).filter((t) => t.length >= SHORTEST_SUSPECT)
      : [];
  });
  for (const { root } of layers) {
    forEachLeaf(root, (node, trail) => {
      const isSecret = findings.isSecret(node);
      if (node.value == null || !(isSecret || looksSecret(spellTrail(trail)))) return;
      if (isSecret || textOf(node).length >= SHORTEST_SUSPECT) texts.push(textOf(node));
    });
  }
  return texts;
}
