import { forEachLeaf, type Layer, spellTrail, type TreeNode } from '../layers/layer.js';
import { scopeOf } from '../layers/lookup.js';
import { locate } from '../layers/match.js';
import { flatten, normalize, variableName } from '../layers/names.js';
import type { Scope } from '../layers/scope.js';
import { describeClass } from '../schema/describe-class.js';
import type { ConfigClass } from '../schema/description.js';
import { MASK } from '../secrets/mask.js';
import type { BoundField } from './bound.js';
import type { ConfigIssue } from './issue.js';
import { markUsed } from './reading.js';
import { closest } from './suggest.js';

/** Bounds the search for suggestions, which compares each key with each field. */
const MOST_SUGGESTIONS_TRIED = 500;
/** Keys that the library itself reads. */
const OWN_KEYS = new Set(['NODE_ENV', 'CONFIG_ENCRYPTION_KEY']);

export interface UnusedKey {
  readonly layer: Layer;
  readonly origin: string;
  /** As the source spells it. */
  readonly name: string;
  /** Without the loader's prefix. */
  readonly path: string;
}

export function unusedKeysOf(layer: Layer): UnusedKey[] {
  const unused: UnusedKey[] = [];
  forEachLeaf(layer.root, (node, trail) => {
    if (node.used || node.failed || OWN_KEYS.has(node.key)) return;
    const name = isStraySecret(node) ? MASK : spellTrail(trail);
    const path = trail.map(({ key }) => key).join('.');
    unused.push({ layer, name, path, origin: locate(layer.name, node.line) });
  });
  return unused;
}

/** The last line of an unquoted PEM key reads as a variable whose value is the padding. */
function isStraySecret({ key, value }: TreeNode): boolean {
  return (value === '' || value === '=') && /^(?=.*[a-z])(?=.*[A-Z])[A-Za-z\d]+$/.test(key);
}

/** Marks the keys of a class that is not bound now: overridden in a test, or bound later. */
export function reserveKeys(root: Scope, target: ConfigClass, prefix: readonly string[]): void {
  const section = scopeOf(root, prefix.join('.'));
  for (const { key, names } of describeClass(target).fields) {
    const scopes = names.map(({ absolute, lookup }) => (absolute ? root : section).at(lookup));
    for (const { matches } of [...scopes, section.child(`${normalize(key)}file`)]) {
      for (const { node } of matches) markUsed(node);
    }
  }
}

/** Each key that nothing binds, with the field that it is close to as a hint. */
export function findUnusedKeys(
  layers: readonly Layer[],
  fields: readonly BoundField[],
): ConfigIssue[] {
  const unused = layers.flatMap(unusedKeysOf);
  if (!unused.length) return [];
  const candidates = fields
    .filter(({ field }) => field.names.length)
    .map((bound) => [flatten(bound.levels.join('')), bound] as const);

  return unused.map(({ layer, name, path, origin }, position) => {
    const meant = position < MOST_SUGGESTIONS_TRIED ? closest(path, candidates) : undefined;
    const { variables } = layer.traits;
    const spelled =
      meant && (variables ? variableName(meant.levels, variables) : meant.levels.join('.'));
    const hint = spelled && spelled !== name ? `did you mean ${spelled}?` : undefined;
    return { variable: name, origin, message: 'is not bound by any class', hint };
  });
}
