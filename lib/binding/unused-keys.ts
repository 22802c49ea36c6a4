import { forEachLeaf, type Layer, markKnown, spellTrail, type TreeNode } from '../layers/layer.js';
import { scopeOf } from '../layers/lookup.js';
import { locate } from '../layers/match.js';
import { flatten, normalize, variableName } from '../layers/names.js';
import type { Scope } from '../layers/scope.js';
import { describeClass } from '../schema/describe-class.js';
import type { ConfigClass, FieldDescription } from '../schema/description.js';
import { MASK } from '../secrets/mask.js';
import type { BoundField } from './bound.js';
import type { ConfigIssue } from './issue.js';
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
    if (node.used || node.known || node.failed || OWN_KEYS.has(node.key)) return;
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

/**
 * Marks the keys of a class that is not bound now: overridden in a test, bound later, or of another
 * profile. The fields that it inherits from `boundParent` are left to that class.
 */
export function reserveKeys(
  root: Scope,
  target: ConfigClass,
  prefix: readonly string[],
  boundParent?: ConfigClass,
): void {
  const section = scopeOf(root, prefix.join('.'));
  const inherited = new Set(boundParent && fieldsOf(boundParent).map(({ key }) => key));
  for (const { key, names } of fieldsOf(target).filter(({ key }) => !inherited.has(key))) {
    const scopes = names.map(({ absolute, lookup }) => (absolute ? root : section).at(lookup));
    for (const { matches } of [...scopes, section.child(`${normalize(key)}file`)]) {
      for (const { node } of matches) markKnown(node);
    }
  }
}

/** A class that is not in use may need what this environment lacks even to be built. */
function fieldsOf(target: ConfigClass): readonly FieldDescription[] {
  try {
    return describeClass(target).fields;
  } catch {
    return [];
  }
}

/** The names that a field answers to; for an optional section that is absent, those inside it. */
function namesToSuggest({ field, levels, sections, failed }: BoundField): (readonly string[])[] {
  if (!field.names.length) return [];
  const absent = field.type.kind === 'section' && !sections.length && !failed;
  const inner = absent ? field.type.describe().fields : [];
  return [levels, ...inner.map(({ key }) => [...levels, key])];
}

/** Each key that nothing binds, with the field that it is close to as a hint. */
export function findUnusedKeys(
  layers: readonly Layer[],
  fields: readonly BoundField[],
): ConfigIssue[] {
  const unused = layers.flatMap(unusedKeysOf);
  if (!unused.length) return [];
  const candidates = fields
    .flatMap(namesToSuggest)
    .map((levels) => [flatten(levels.join('')), levels] as const);

  return unused.map(({ layer, name, path, origin }, position) => {
    const meant = position < MOST_SUGGESTIONS_TRIED ? closest(path, candidates) : undefined;
    const { variables } = layer.traits;
    const spelled = meant && (variables ? variableName(meant, variables) : meant.join('.'));
    const hint = spelled && spelled !== name ? `did you mean ${spelled}?` : undefined;
    return { variable: name, origin, message: 'is not bound by any class', hint };
  });
}
