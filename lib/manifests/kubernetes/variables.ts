import { type Container, REFUSED, unknownValue, type Value } from '../container.js';
import { faultsOfShape, type Shape } from '../shape.js';
import type { Item } from '../yaml/item.js';
import { faultOfSelector } from './downward.js';
import type { Expander } from './expand.js';
import type { KeySetKind, References } from './references.js';
import { SHAPES } from './shapes.js';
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
    // Where an optional key is absent, the variable keeps its earlier value.
    const earlier = container.variables.get(name);
    const mayBeAbsent = value?.mayBeAbsent && (!earlier || earlier.mayBeAbsent);
    if (value) container.variables.set(name, { ...value, mayBeAbsent });
  }
}

export function checkShape(item: Item, shape: Shape, { refusals }: Container): void {
  for (const fault of faultsOfShape(item, shape)) refusals.push(fault);
}

export function entriesOf(spec: Item, field: string, container: Container): readonly Item[] {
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
    checkShape(reference, SHAPES.wholeReference, container);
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

  const sources = [...Object.keys(KEY_REFERENCES), ...PLATFORM_REFERENCES];
  checkShape(
    from,
    { name: 'valueFrom', fields: sources, foreign: SHAPES.keyReference.fields },
    container,
  );
  if (sources.filter((each) => !from.at(each).isEmpty).length > 1) {
    refuse(container, from, 'has a valueFrom with several sources', 'keep one', name);
  }
  for (const [kind, reference] of referencesIn(from, KEY_REFERENCES)) {
    checkShape(reference, SHAPES.keyReference, container);
    const set = references.keySet(kind, reference.at('name'));
    return references.value(set, reference.at('key'), reference, name);
  }
  const field = PLATFORM_REFERENCES.find((each) => from.at(each).map);
  if (!field) {
    const hint = 'write secretKeyRef, configMapKeyRef, fieldRef or resourceFieldRef';
    refuse(container, from, 'has a valueFrom with no source', hint, name);
  }
  const { fault, isCertain } = faultOfSelector(from, name) ?? {};
  if (fault) container[isCertain ? 'refusals' : 'doubts'].push(fault);
  return unknownValue(field && !isCertain ? `a ${field}` : REFUSED, entry.origin);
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
  // A missing dash joins two entries into one.
  if (entry.repeated) {
    container.refusals.push({
      variable,
      origin: entry.origin,
      message: 'has a field twice, so the first is lost',
      hint: 'start each entry with a dash',
    });
  }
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
