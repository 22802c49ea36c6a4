import { normalize, splitLevels } from '../layers/names.js';
import type { FieldName } from './description.js';
import type { FieldMetadata } from './metadata.js';

function nameOf(levels: string[], absolute: boolean, deprecated?: boolean): FieldName {
  return { levels, lookup: levels.map(normalize), absolute, deprecated };
}

/** A field's names in order of preference: its main name, aliases, then deprecated names. */
export function namesOf(ownName: string, key: FieldMetadata['key']): FieldName[] {
  const main = key?.name ? nameOf(splitLevels(key.name), true) : nameOf([ownName], false);
  if (!key) return [main];
  return [
    main,
    ...(key.aliases ?? []).map((alias) => nameOf(splitLevels(alias), true)),
    ...(key.deprecated ?? []).map((old) => nameOf(splitLevels(old), true, true)),
  ];
}
