import type { ConfigClass } from './config-class.js';
import { describeAnew } from './describe-class.js';
import type { ClassDescription } from './description.js';
import { sampleOf } from './inheritance.js';
import { lineageOf, ownMetadataOf } from './metadata.js';
import { transformerMetadataOf } from './transformer-decorators.js';
import { entriesFor } from './validator-storage.js';

/**
 * A new description of a class, with its fields in an order that every compiler agrees on.
 *
 * Before ES2022 a field with no initializer is not on the instance. All that is left then is the
 * order of the decorated fields and that of the initialized ones, so only those two are merged.
 */
export function describeInStableOrder(target: ConfigClass): ClassDescription {
  const description = describeAnew(target);
  const keys = new Set(description.fields.filter((f) => f.jsonSchema).map(({ key }) => key));
  const lineage = lineageOf(target);
  for (const [depth, ancestor] of lineage.entries()) {
    const transformed = transformerMetadataOf(lineage.slice(0, depth + 1)).keys();
    for (const key of [...keysOf(ancestor, keys), ...transformed]) keys.add(key);
  }
  const position = new Map([...keys].map((key, at) => [key, at]));
  const positionOf = ({ key }: { key: string }): number => position.get(key) ?? keys.size;
  const fields = description.fields.toSorted((a, b) => positionOf(a) - positionOf(b));
  return { ...description, fields };
}

/** An undecorated field goes before the next decorated one that has an initializer. */
function keysOf(target: ConfigClass, inherited: ReadonlySet<string>): string[] {
  const decorated = [
    ...entriesFor(target).map((e) => e.propertyName),
    ...ownMetadataOf(target).keys(),
  ];
  const before = new Map(decorated.map((key): [string, string[]] => [key, []]));
  let waiting: string[] = [];
  for (const [key, value] of Object.entries(sampleOf(target))) {
    if (value === undefined || inherited.has(key)) continue;
    if (before.has(key)) {
      before.set(key, waiting);
      waiting = [];
    } else waiting.push(key);
  }
  return [...[...before].flatMap(([key, plain]) => [...plain, key]), ...waiting];
}
