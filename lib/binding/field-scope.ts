import { describeMatch, type Match, matchBelow, textOf } from '../layers/match.js';
import { normalize, variableName } from '../layers/names.js';
import { byPrecedence } from '../layers/precedence.js';
import { Scope } from '../layers/scope.js';
import { SourceError } from '../layers/source-error.js';
import { type ClassDescription, type FieldName, isScalar } from '../schema/description.js';
import { isBlank, type Reading } from './reading.js';

/** Ranks each further name of a field below any spelling of the one before. */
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
  return readsFile ? withSecretFile(reading, scope, section, siblings) : scope;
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

function withSecretFile(
  reading: Reading,
  scope: Scope,
  section: Scope,
  siblings: ClassDescription,
): Scope {
  const { bound, context, root } = reading;
  const pointersOf = ({ lookup, absolute }: FieldName): Match[] => {
    const last = `${lookup.at(-1)}file`;
    const found = (absolute ? root : section).at(lookup.slice(0, -1)).child(last).ends;
    const isField =
      found.length && !absolute && siblings.fields.some((f) => normalize(f.key) === last);
    return isField ? [] : found;
  };
  const pointers = bound.field.names.flatMap(pointersOf);
  if (!pointers.length || !context.readFile) return scope;

  for (const { node } of pointers) node.used = true;
  const hasValue = ({ node }: Match): boolean => node.value != null && !isBlank(node);
  const direct = new Scope(
    scope.matches.filter(({ node }) => !pointers.some((p) => p.node === node)),
  );
  const pointer = byPrecedence(pointers.filter(hasValue), `${bound.field.key}File`).at(0);
  const rival = direct.ends.findLast(hasValue);
  if (!pointer || (rival && rival.rank > pointer.rank)) return direct;
  if (rival?.rank === pointer.rank) {
    bound.fail({
      message: `is set twice: ${describeMatch(rival)} also sets it`,
      hint: 'keep one of the two',
      match: pointer,
    });
    return direct;
  }

  const path = textOf(pointer.node);
  try {
    if (pointer.node.failed) bound.fail();
    const content = { key: '', value: bound.failed ? '' : context.readFile(path), secret: true };
    return direct.merge(new Scope([{ ...matchBelow(pointer, content, true), distance: -1 }]));
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    // People put the secret itself into NAME_FILE by mistake.
    const file = /^\.{0,2}\/[\w.-]+\/[\w./-]+$|^\.\/[\w.-]+$/.test(path)
      ? `the file ${path}`
      : 'a file';
    bound.fail({ message: `is in ${file}, which ${error.message}`, match: pointer });
    return direct;
  }
}
