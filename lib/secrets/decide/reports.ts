import type { Findings } from '../../layers/findings.js';
import { forEachLeaf, type Layer, spellTrail } from '../../layers/layer.js';
import { spellingOf, textOf } from '../../layers/match.js';
import type { BoundField } from '../../record/bound-field.js';
import { textsOf } from './fields.js';
import { looksSecret, namesSecrets, SHORTEST_SUSPECT } from './names.js';

/** Reports mask marked secrets, and also any value whose name looks like a secret's. */
export function isMaskedInReports(
  bound: BoundField,
  match = bound.source,
  keys: readonly string[] = [],
): boolean {
  if (
    bound.secret ||
    (match && bound.findings.isSecret(match.node)) ||
    bound.path.some(namesSecrets)
  )
    return true;
  return [bound.field.key, ...keys, bound.levels.at(-1) ?? '', match ? spellingOf(match) : ''].some(
    looksSecret,
  );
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
