import { isDeepStrictEqual, types } from 'node:util';
import { entriesOf, isPlainObject } from '../../layers/plain-tree.js';
import {
  append,
  BoundField,
  type BoundSection,
  fieldsBelow,
  type Instance,
  looseField,
} from '../../record/bound-field.js';
import { UNKNOWN } from '../../schema/description.js';
import type { SchemaIssue, SchemaResult } from '../../schema/standard-schema.js';
import { describeThrown } from '../../secrets/hide/mask.js';
import { Pending, type Steps } from '../steps.js';
import { hintAtVerbatim, restoreWrittenPems } from './written-pems.js';

// A schema may give an issue for each of thousands of items, and a search for each would be quadratic.
const fieldsByKey = new WeakMap<BoundSection, Map<string, BoundField>>();
const sectionsByKeys = new WeakMap<BoundField, Map<string, BoundSection>>();
const reportedKeys = new WeakMap<BoundField, Set<string>>();
const itemsByKey = new WeakMap<object, Map<string, unknown>>();

function cached<Key extends object, Value>(
  cache: WeakMap<Key, Value>,
  key: Key,
  make: () => Value,
): Value {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}

function idOf(keys: readonly string[] = []): string {
  return JSON.stringify(keys);
}

/** Has each `fromSchema` class's schema check what was read, and takes its output as the values. */
export function* applySchemas(fields: readonly BoundField[]): Steps<void> {
  const retries: (() => void)[] = [];
  const pending = new Pending();

  /** @param earlier the issues of a first try, which had line breaks in its PEM texts */
  function apply(
    holder: BoundField,
    section: BoundSection,
    earlier?: readonly SchemaIssue[],
  ): void {
    const { schema, name } = section.description;
    if (!schema) return;
    pending.run<SchemaResult>(
      () => `the schema of ${name}`,
      () => schema['~standard'].validate(inputOf(section)),
      ({ issues, value }) => {
        if (!issues) return adopt(holder, section, value as Instance);
        const pems = refusedPems(section, earlier ?? issues);
        if (pems.length && !earlier) {
          for (const [bound, instance] of pems) restoreWrittenPems(bound, instance);
          retries.push(() => apply(holder, section, issues));
          return;
        }
        for (const issue of issues) attach(issue, pathOf(issue), holder, section);
        for (const [bound] of pems) hintAtVerbatim(bound);
      },
      (error) => {
        holder.secret ||= section.fields.some((each) =>
          fieldsBelow(each).some(({ secret }) => secret),
        );
        holder.fail({ message: 'made its schema throw', thrown: describeThrown(error) });
      },
    );
  }

  for (const holder of fields) for (const section of holder.sections) apply(holder, section);
  yield* pending.wait();
  for (const retry of retries) retry();
  if (retries.length) yield* pending.wait();
}

/** The fields with PEM text that these issues name, each with its instance. */
function refusedPems(
  section: BoundSection,
  issues: readonly SchemaIssue[],
): [BoundField, Instance][] {
  const named = new Set(issues.flatMap(pathOf));
  const sections = [section];
  for (const bound of section.fields) fieldsBelow(bound, [], sections);
  return sections.flatMap(({ fields, instance }) =>
    fields
      .filter(({ writtenPems, field }) => writtenPems && named.has(field.key))
      .map((bound): [BoundField, Instance] => [bound, instance]),
  );
}

/** Leaves out unset keys, because a schema treats `undefined` differently from an absent key. */
function inputOf({ fields }: BoundSection): Instance {
  const input: Instance = {};
  for (const bound of fields) {
    if (!bound.field.jsonSchema || bound.value === undefined) continue;
    input[bound.field.key] = bound.value;
    for (const { sections } of fieldsBelow(bound))
      for (const { instance } of sections) dropUndefined(instance);
  }
  return input;
}

function dropUndefined(object: Instance): void {
  for (const key of Object.keys(object)) if (object[key] === undefined) delete object[key];
}

function pathOf({ path = [] }: SchemaIssue): string[] {
  return path.map((segment) => String(typeof segment === 'object' ? segment.key : segment));
}

function attach(
  issue: SchemaIssue,
  path: string[],
  holder: BoundField,
  section: BoundSection,
): void {
  const bound = cached(
    fieldsByKey,
    section,
    () => new Map(section.fields.map((each) => [each.field.key, each])),
  ).get(path[0]);
  if (!bound) {
    holder.problems = append(holder.problems, {
      message: '',
      custom: issue.message,
      keys: [...section.keys, ...path],
    });
    return;
  }
  const keys = path.slice(1);
  const byKeys = cached(
    sectionsByKeys,
    bound,
    () => new Map(bound.sections.map((each) => [idOf(each.keys), each])),
  );
  const inner = byKeys.get(idOf(keys.slice(0, bound.sections.at(0)?.keys.length)));
  if (inner) return attach(issue, keys.slice(inner.keys.length), bound, inner);
  const reported = cached(
    reportedKeys,
    bound,
    () => new Set(bound.problems.map((known) => idOf(known.keys))),
  );
  if (reported.has(idOf(keys))) return;
  // A missing value has one problem only, so the first problem tells.
  if (bound.failed && bound.value === undefined && !bound.problems.at(0)?.missing) return;
  reported.add(idOf(keys));

  const value = keys.reduce(itemOf, bound.value);
  if (value === undefined && !keys.length) {
    bound.fail({
      message: 'is not set',
      missing: true,
      custom: bound.field.optional ? issue.message : undefined,
    });
  } else {
    const match = bound.sourceOf(keys[0]);
    bound.problems = append(bound.problems, {
      message: '',
      custom: issue.message,
      keys,
      value,
      match,
    });
  }
}

function itemOf(container: unknown, key: string): unknown {
  if (Array.isArray(container)) return container[Number(key)];
  if (isPlainObject(container)) return Object.hasOwn(container, key) ? container[key] : undefined;
  if (!types.isSet(container) && !types.isMap(container)) return undefined;
  return cached(itemsByKey, container, () => new Map(entriesOf(container))).get(key);
}

function adopt(holder: BoundField, section: BoundSection, output: Instance): void {
  const { instance, fields, path } = section;
  const hasSecret = fields.some((bound) => fieldsBelow(bound).some(({ secret }) => secret));
  for (const bound of fields) {
    const { key, jsonSchema } = bound.field;
    if (!jsonSchema) continue;
    const isWhole = bound.sections.every((inner) =>
      isObject(inner.keys.reduce(itemOf, output[key])),
    );
    if (!isWhole) {
      // The schema made something else of the section, and any secret in it went along.
      bound.secret ||= fieldsBelow(bound).some(({ secret }) => secret);
      bound.sections = [];
    }
    bound.derived ||= !bound.sections.length && !isDeepStrictEqual(bound.value, output[key]);
    instance[key] = bound.value = output[key];
    for (const inner of bound.sections) {
      inner.instance = inner.keys.reduce(itemOf, bound.value) as Instance;
      adopt(bound, inner, { ...inner.instance });
    }
  }
  const declared = new Set(fields.map(({ field }) => field.key));
  for (const [key, value] of Object.entries(output)) {
    if (declared.has(key)) continue;
    // A transform of the whole object added the key, out of fields that cannot be traced.
    const added = new BoundField(
      looseField(key, UNKNOWN),
      [...path, key],
      [...path, key],
      holder.findings,
      hasSecret,
    );
    added.derived = true;
    instance[key] = added.value = value;
    fields.push(added);
  }
}

function isObject(value: unknown): boolean {
  return !Array.isArray(value) && entriesOf(value) !== undefined && Object.isExtensible(value);
}
