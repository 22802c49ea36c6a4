import { forEachLeaf, type Layer, spellTrail } from '../layers/layer.js';
import { type Match, spellingOf, textOf } from '../layers/match.js';
import { displayValue, looksSecret, MASK, namesSecrets } from '../secrets/mask.js';
import type { BoundField } from './bound.js';
import { textsOf } from './secrecy.js';

/** Below this length, a value that is secret only by its name would blank out common words. */
const SHORTEST_SUSPECT = 6;

/** Reports go further than instances, and also mask what is only named like a secret. */
export function isMaskedInReports(
  bound: BoundField,
  match = bound.source,
  keys: readonly string[] = [],
): boolean {
  if (bound.secret || match?.node.secret || bound.path.some(namesSecrets)) return true;
  return [bound.field.key, ...keys, bound.levels.at(-1) ?? '', match ? spellingOf(match) : ''].some(
    looksSecret,
  );
}

export function shownValue(
  bound: BoundField,
  value: unknown,
  match?: Match,
  keys?: readonly string[],
): unknown {
  return value !== undefined && isMaskedInReports(bound, match, keys) ? MASK : displayValue(value);
}

/** All the text that must not appear in a message that other code wrote. */
export function knownSecrets(fields: readonly BoundField[], layers: Iterable<Layer>): string[] {
  const texts = fields.flatMap((bound) => {
    if (bound.secret) return textsOf(bound);
    return isMaskedInReports(bound)
      ? textsOf(bound).filter((t) => t.length >= SHORTEST_SUSPECT)
      : [];
  });
  for (const { root } of layers) {
    forEachLeaf(root, (node, trail) => {
      const isSuspect = node.secret ?? looksSecret(spellTrail(trail));
      if (!isSuspect || node.value == null) return;
      if (node.secret || textOf(node).length >= SHORTEST_SUSPECT) texts.push(textOf(node));
    });
  }
  return texts;
}
