import { type Container, unknownValue, type Value } from '../container.js';
import type { Item } from '../yaml/item.js';
import type { Expander } from './expand.js';
import type { KeySetKind, References } from './references.js';
import { refusalOfValue } from './text.js';

const KEY_REFERENCES = { configMapKeyRef: 'ConfigMap', secretKeyRef: 'Secret' } as const;
const WHOLE_REFERENCES = { configMapRef: 'ConfigMap', secretRef: 'Secret' } as const;
const PLATFORM_REFERENCES = ['fieldRef', 'resourceFieldRef', 'fileKeyRef'];

/** What the reading of one container works with. */
export interface Reading {
  readonly container: Container;
  readonly references: References;
  readonly expander: Expander;
}

/** Adds `envFrom` and then `env`, each in its order, so that the later wins. */
export function addVariables(spec: Item, reading: Reading): void {
  const { container } = reading;
  for (const entry of entriesOf(spec, 'envFrom', container)) addWholeSource(entry, reading);
  for (const entry of entriesOf(spec, 'env', container)) {
    const name = entry.at('name').string;
    if (!name) {
      refuse(container, entry, 'is an env entry with no name', 'write name: and value: in it');
      continue;
    }
    refuseOtherFields(container, entry, ['name', 'value', 'valueFrom'], name);
    const value = valueOf(entry, name, reading);
    if (value) container.variables.set(name, value);
  }
}

function entriesOf(spec: Item, field: string, container: Container): readonly Item[] {
  const item = spec.at(field);
  if (!item.isEmpty && !item.list) {
    refuse(container, item, 'is not a list', 'start each entry with a dash', field);
  }
  return item.items;
}

function addWholeSource(entry: Item, { container, references }: Reading): void {
  refuseOtherFields(container, entry, ['prefix', ...Object.keys(WHOLE_REFERENCES)], 'envFrom');
  const prefix = entry.at('prefix').string ?? '';
  const given = referencesIn(entry, WHOLE_REFERENCES);
  if (given.length !== 1) {
    refuse(
      container,
      entry,
      'needs exactly one of configMapRef and secretRef',
      undefined,
      'envFrom',
    );
  }
  for (const [kind, reference] of given) {
    const { name, values, isOpen } = references.keySet(kind, reference.at('name'));
    for (const [key, value] of values) container.variables.set(prefix + key, value);
    if (isOpen) container.unknownSources.push({ name, prefix, origin: entry.origin });
  }
}

function valueOf(entry: Item, name: string, reading: Reading): Value | undefined {
  const { container, references, expander } = reading;
  const [value, from] = [entry.at('value'), entry.at('valueFrom')];
  const refusal = refusalOfValue(value, name);
  if (refusal) container.refusals.push(refusal);
  if (value.string && !from.isEmpty) {
    refuse(container, entry, 'has both a value and a valueFrom', 'keep one', name);
  }
  if (from.isEmpty) return expander.expand(value.string ?? '', value.origin);

  for (const [kind, reference] of referencesIn(from, KEY_REFERENCES)) {
    const set = references.keySet(kind, reference.at('name'));
    return references.value(set, reference.at('key'), reference, name);
  }
  const field = PLATFORM_REFERENCES.find((each) => from.at(each).map);
  if (!field) {
    const hint = 'write secretKeyRef, configMapKeyRef, fieldRef or resourceFieldRef';
    refuse(container, from, 'has a valueFrom with no source', hint, name);
  }
  return unknownValue(`a ${field ?? 'valueFrom'}`, entry.origin);
}

function referencesIn(item: Item, kinds: Record<string, KeySetKind>): [KeySetKind, Item][] {
  return Object.entries(kinds)
    .filter(([field]) => !item.at(field).isEmpty)
    .map(([field, kind]) => [kind, item.at(field)]);
}

function refuseOtherFields(
  container: Container,
  entry: Item,
  fields: readonly string[],
  variable: string,
): void {
  const other = entry.entries.find(([key]) => !fields.includes(key));
  const hint = `its fields are ${fields.join(', ')}; check the spelling and the indentation`;
  if (other) refuse(container, other[1], 'has an unknown field', hint, variable);
}

function refuse(
  { refusals }: Container,
  { origin }: Item,
  cause: string,
  hint?: string,
  variable?: string,
): void {
  refusals.push({ variable, origin, message: `${cause}, so Kubernetes refuses it`, hint });
}
