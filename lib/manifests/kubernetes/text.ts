import type { Refusal } from '../container.js';
import type { Item } from '../yaml/item.js';
import { booleanOf, numberOf } from '../yaml/scalars.js';

/** Why the API server would refuse this as a value, which has to be text. */
export function refusalOfValue(item: Item, variable: string): Refusal | undefined {
  const type = typeOf(item);
  if (!type) return undefined;
  const message = `is ${type} in YAML, and Kubernetes takes only text`;
  return { variable, origin: item.origin, message, hint: 'put the value in quotes' };
}

function typeOf(item: Item): string | undefined {
  if (item.map || item.list) return item.map ? 'a map' : 'a list';
  if (booleanOf(item) !== undefined) return 'a boolean';
  return numberOf(item) === undefined ? undefined : 'a number';
}
