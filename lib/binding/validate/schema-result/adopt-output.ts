import { isDeepStrictEqual } from 'node:util';
import { entriesOf } from '../../../layers/plain-tree.js';
import {
  BoundField,
  type BoundSection,
  fieldsBelow,
  type Instance,
  looseField,
} from '../../../record/bound-field.js';
import { UNKNOWN } from '../../../schema/description.js';
import { itemOf } from './lookups.js';

/** Takes a schema's output as the section's values, and keeps secret what it made of secrets. */
export function adoptOutput(holder: BoundField, section: BoundSection, output: Instance): void {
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
      adoptOutput(bound, inner, { ...inner.instance });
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
