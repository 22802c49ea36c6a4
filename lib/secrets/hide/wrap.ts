import { types } from 'node:util';
import { MAX_DEPTH } from '../../layers/limits.js';
import { entriesOf } from '../../layers/plain-tree.js';
import type { BoundField, Instance } from '../../record/bound-field.js';
import { SecretValue } from '../secret-value.js';

/**
 * Leaves a `SecretValue` on the instance and its text on the record. Either may have had either,
 * since a default or a transform can give a `SecretValue`.
 */
export function wrapField(bound: BoundField, instance: Instance): void {
  const { key, isGetter } = bound.field;
  bound.value = mapLeaves(bound.value, (leaf) =>
    leaf instanceof SecretValue ? leaf.reveal() : leaf,
  );
  if (isGetter) return;
  const wrapped = mapLeaves(instance[key], (leaf) =>
    leaf == null || typeof leaf === 'object' ? leaf : new SecretValue(String(leaf)),
  );
  if (wrapped !== instance[key]) instance[key] = wrapped;
}

/** Gives the same list or map if no leaf of it changes. */
export function mapLeaves(value: unknown, change: (leaf: unknown) => unknown, depth = 0): unknown {
  const before = depth < MAX_DEPTH ? entriesOf(value) : undefined;
  if (!before) return change(value);
  const items = before.map(([, item]) => mapLeaves(item, change, depth + 1));
  if (items.every((item, at) => item === before[at][1])) return value;
  if (Array.isArray(value)) return items;
  if (types.isSet(value)) return new Set(items);
  const after = before.map(([key], at) => [key, items[at]] as const);
  return types.isMap(value) ? new Map(after) : Object.fromEntries(after);
}
