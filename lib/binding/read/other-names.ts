import { describeMatch, type Match } from '../../layers/match.js';
import { normalize, splitLevels, variableName } from '../../layers/names.js';
import { Scope } from '../../layers/scope.js';
import type { ClassDescription } from '../../schema/description.js';
import type { Reading } from './reading.js';

export function warnOfDeprecated(reading: Reading, found: Scope): void {
  const { bound } = reading;
  for (const match of found.matches) {
    if (match.joiner === '_' && bound.field.type.kind !== 'section') continue;
    const { variables } = match.layer.traits;
    const current = variables ? variableName(bound.levels, variables) : bound.levels.join('.');
    reading.warn(`${describeMatch(match)} is deprecated; use ${current}`);
  }
}

const namesByClass = new WeakMap<ClassDescription, Set<string>>();

/** `LABELS_ENABLED` belongs to a field `labelsEnabled`, and is no key of the map `labels`. */
export function withoutSiblings(scope: Scope, name: string, description: ClassDescription): Scope {
  const names =
    namesByClass.get(description) ?? new Set(description.fields.map(({ key }) => normalize(key)));
  namesByClass.set(description, names);
  const isSiblings = ({ rest }: Match): boolean => {
    let longer = name;
    return splitLevels(rest)[0]
      ?.split('_')
      .some((word) => names.has((longer += normalize(word))) && longer !== name);
  };
  return new Scope(scope.matches.filter((match) => match.joiner !== '_' || !isSiblings(match)));
}
