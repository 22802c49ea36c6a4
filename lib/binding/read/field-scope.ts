import { describeMatch, type Match } from '../../layers/match.js';
import { normalize, variableName } from '../../layers/names.js';
import { Scope } from '../../layers/scope.js';
import { onDemand } from '../../on-demand.js';
import { type ClassDescription, isScalar } from '../../schema/description.js';
import type { Reading } from './reading.js';

const secretFiles = onDemand<typeof import('./secret-file.js')>(() => require('./secret-file.js'));

/** Added for each alias, so that any spelling of an earlier name outranks a later name. */
const ALIAS_DISTANCE = 1000;

/** All the places that set a field: under its names and, for a `@Secret()`, in its `_FILE`. */
export function fieldScope(
  reading: Reading,
  section: Scope,
  siblings: ClassDescription,
  isMarkedSecret: boolean,
): Scope {
  const { field } = reading.bound;
  let scope = Scope.EMPTY;
  for (let position = 0; position < field.names.length; position++) {
    const name = field.names[position];
    const from = name.absolute ? reading.root : section;
    const found = isScalar(field.type) ? from.endingAt(name.lookup) : from.at(name.lookup);
    if (name.deprecated) warnOfDeprecated(reading, found);
    scope = position ? scope.merge(further(found.matches, position * ALIAS_DISTANCE)) : found;
  }
  const main = field.names.at(0);
  if (main && (main.absolute || main.levels[0] !== field.key)) {
    const byKey = section.child(normalize(field.key)).matches;
    scope = scope.merge(new Scope(byKey.filter((m) => m.layer.traits.byField ?? m.rank < 0)));
  }
  if (field.type.kind === 'map' || field.type.kind === 'list') {
    scope = withoutSiblings(scope, normalize(field.key), section, siblings);
  }
  const readsFile = isMarkedSecret && field.type.kind !== 'section';
  return readsFile ? secretFiles().withSecretFile(reading, scope, section, siblings) : scope;
}

function further(matches: readonly Match[], by: number): Scope {
  return new Scope(matches.map((match) => ({ ...match, distance: match.distance + by })));
}

function warnOfDeprecated({ bound, context }: Reading, found: Scope): void {
  for (const match of found.matches) {
    if (match.joiner === '_' && bound.field.type.kind !== 'section') continue;
    const { variables } = match.layer.traits;
    const current = variables ? variableName(bound.levels, variables) : bound.levels.join('.');
    context.source.warn(`${describeMatch(match)} is deprecated; use ${current}`);
  }
}

/** `LABELS_ENABLED` belongs to a field `labelsEnabled`, and is no key of the map `labels`. */
function withoutSiblings(
  scope: Scope,
  name: string,
  section: Scope,
  siblings: ClassDescription,
): Scope {
  if (!scope.matches.some(({ joiner }) => joiner === '_')) return scope;
  const longer = siblings.fields
    .map(({ key }) => normalize(key))
    .filter((other) => other !== name && other.startsWith(name));
  const taken = new Set(longer.flatMap((other) => section.child(other).matches.map((m) => m.node)));
  return new Scope(scope.matches.filter(({ node }) => !taken.has(node)));
}
