import { append, type BoundField, type BoundSection } from '../../../record/bound-field.js';
import type { SchemaIssue } from '../../../schema/standard-schema.js';
import { cached, itemOf } from './lookups.js';

// A schema may give an issue for each of thousands of items, and a search for each would be quadratic.
const fieldsByKey = new WeakMap<BoundSection, Map<string, BoundField>>();
const sectionsByKeys = new WeakMap<BoundField, Map<string, BoundSection>>();
const reportedKeys = new WeakMap<BoundField, Set<string>>();

function idOf(keys: readonly string[] = []): string {
  return JSON.stringify(keys);
}

export function pathOf({ path = [] }: SchemaIssue): string[] {
  return path.map((segment) => String(typeof segment === 'object' ? segment.key : segment));
}

/** Makes a schema's issue a problem of the deepest field that `path` leads to. */
export function attachIssue(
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
  if (inner) return attachIssue(issue, keys.slice(inner.keys.length), bound, inner);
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
