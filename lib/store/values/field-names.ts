import { flatten } from '../../layers/names.js';
import type { ConfigClass } from '../../schema/config-class.js';
import { describeClass } from '../../schema/describe-class.js';
import type { ClassDescription } from '../../schema/description.js';
import { lineageOf } from '../../schema/metadata.js';
import { variantsOf } from '../../schema/registry.js';
import { type Binding, prefixOf } from '../load/plan.js';

/** Flattened names, each with the properties that lead from the instance to its field. */
type FieldNames = Map<string, readonly string[]>;

const namesByBinding = new WeakMap<Binding, FieldNames>();

/** The whole names of a class's fields: variables, `@ConfigKey` names and aliases. */
export function fieldNamesOf(binding: Binding): FieldNames {
  let names = namesByBinding.get(binding);
  if (!names) {
    names = new Map<string, readonly string[]>();
    namesByBinding.set(binding, names);
    const start = flatten(prefixOf(binding).join(''));
    for (const target of [binding.config, ...variantsOf(binding.config)]) {
      try {
        collect(describeClass(target), start, [], new Set(), names);
      } catch {
        // A class that cannot be built has no names. Binding it reports the fault.
      }
    }
  }
  return names;
}

function collect(
  description: ClassDescription,
  start: string,
  above: readonly string[],
  open: Set<ClassDescription>,
  into: FieldNames,
): void {
  if (open.has(description)) return;
  open.add(description);
  for (const { key, names, type } of description.fields) {
    const keys = [...above, key];
    for (const { absolute, levels } of names) {
      const name = (absolute ? '' : start) + flatten(levels.join(''));
      if (!into.has(name)) into.set(name, keys);
      if (type.kind === 'section') collect(type.describe(), name, keys, open, into);
    }
  }
  open.delete(description);
}

/** The getters of a class and its ancestors, with or without a decorator. */
export function gettersOf(target: ConfigClass): string[] {
  return lineageOf(target).flatMap(({ prototype }) =>
    Object.entries(Object.getOwnPropertyDescriptors(prototype as object))
      .filter(([key, property]) => property.get && key !== '__proto__')
      .map(([key]) => key),
  );
}

/** The properties of a class that a path may begin with. */
export function propertiesOf(config: ConfigClass): string[] {
  return [config, ...variantsOf(config)].flatMap((target) => {
    try {
      const { fields, unmarked } = describeClass(target);
      return [...fields.map(({ key }) => key), ...unmarked, ...gettersOf(target)];
    } catch {
      return [];
    }
  });
}
