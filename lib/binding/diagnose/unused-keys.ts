import type { Findings } from '../../layers/findings.js';
import { forEachLeaf, type Layer, spellTrail, type TreeNode } from '../../layers/layer.js';
import { originIn } from '../../layers/match.js';
import { variableName } from '../../layers/names.js';
import { onDemand } from '../../on-demand.js';
import type { BoundField } from '../../record/bound-field.js';
import type { ConfigIssue } from '../../record/issue.js';
import { isKeyVariable } from '../../secrets/encryption/encryption.js';
import { MASK } from '../../secrets/hide/mask.js';
import type { Suggestions } from '../../layers/suggest.js';

const suggest = onDemand<typeof import('../../layers/suggest.js')>(() =>
  require('../../layers/suggest.js'),
);

/** A file with more unbound keys than this holds other things than settings. */
const MOST_SUGGESTIONS_TRIED = 500;

export interface UnusedKey {
  readonly layer: Layer;
  readonly origin: string;
  /** As the source spells it. */
  readonly name: string;
  /** Without the loader's prefix. */
  readonly path: string;
}

export function unusedKeysOf(layers: readonly Layer[], findings: Findings): UnusedKey[] {
  const { used, known, failed } = findings;
  const unused: UnusedKey[] = [];
  for (const layer of layers) {
    forEachLeaf(layer.root, (node, trail) => {
      if (used.has(node) || known.has(node) || failed.has(node) || isOwnKey(node)) return;
      if (trail.some(({ isAliased }) => isAliased)) return;
      const name = isStraySecret(node) ? MASK : spellTrail(trail);
      const path = trail.map(({ key }) => key).join('.');
      unused.push({ layer, name, path, origin: originIn(layer, node) });
    });
  }
  return unused;
}

/** Whether the library itself reads it. */
function isOwnKey({ key, label = key }: TreeNode): boolean {
  return key === 'NODE_ENV' || isKeyVariable(key) || isKeyVariable(label);
}

/** The last line of an unquoted PEM key reads as a variable whose value is the padding. */
export function isStraySecret({ key, value }: TreeNode): boolean {
  return (value === '' || value === '=') && /^(?=.*[a-z])(?=.*[A-Z])[A-Za-z\d]+$/.test(key);
}

/** A name that sets a field, or a field inside it. */
interface FieldName {
  readonly bound: BoundField;
  readonly levels: readonly string[];
}

/** The names that a field answers to; for an optional section that is absent, those inside it. */
function namesToSuggest(bound: BoundField): FieldName[] {
  const { field, levels, sections, failed } = bound;
  if (!field.names.length) return [];
  const absent = field.type.kind === 'section' && !sections.length && !failed;
  const inner = absent ? field.type.describe().fields : [];
  return [{ bound, levels }, ...inner.map(({ key }) => ({ bound, levels: [...levels, key] }))];
}

export function fieldSuggestions(fields: readonly BoundField[]): Suggestions<FieldName> {
  return new (suggest().Suggestions)(fields.flatMap(namesToSuggest), ({ levels }) => levels);
}

/** Each key that nothing binds, with the field that it is close to as a hint. */
export function findUnusedKeys(
  layers: readonly Layer[],
  fields: readonly BoundField[],
  findings: Findings,
): ConfigIssue[] {
  const unused = unusedKeysOf(layers, findings);
  if (!unused.length) return [];
  const suggestions = fieldSuggestions(fields);

  return unused.map(({ layer, name, path, origin }, position) => {
    const meant =
      position < MOST_SUGGESTIONS_TRIED ? suggestions.closestTo(path)?.levels : undefined;
    const { variables } = layer.traits;
    const spelled = meant && (variables ? variableName(meant, variables) : meant.join('.'));
    const hint = spelled && spelled !== name ? `did you mean ${spelled}?` : undefined;
    return { variable: name, origin, message: 'is not bound by any class', hint };
  });
}
