import type { Findings } from '../../layers/findings.js';
import { normalize } from '../../layers/names.js';
import type { Scope } from '../../layers/scope.js';
import type { ConfigClass } from '../../schema/config-class.js';
import { describeClass } from '../../schema/describe-class.js';
import type { FieldDescription } from '../../schema/description.js';
import { variantsOf } from '../../schema/registry.js';
import { type Binding, prefixOf } from './plan.js';

/** Marks the keys of the classes that are not bound now, so that they do not count as unknown. */
export function reserveKeys(
  findings: Findings,
  root: Scope,
  bound: readonly Binding[],
  reserved: readonly Binding[],
): void {
  function mark(binding: Binding, fields: readonly FieldDescription[]): void {
    for (const { key, names } of fields) {
      const section = root.at(prefixOf(binding).map(normalize));
      const scopes = names.map(({ absolute, lookup }) => (absolute ? root : section).at(lookup));
      for (const { matches } of [...scopes, section.child(`${normalize(key)}file`)]) {
        for (const { node } of matches) findings.addTree('known', node);
      }
    }
  }

  for (const binding of reserved) mark(binding, fieldsOf(binding.config));
  for (const binding of [...bound, ...reserved]) {
    // Another profile's class may add fields to those that it inherits.
    const isAdded = ({ key }: FieldDescription): boolean =>
      !fieldsOf(binding.config).some((field) => field.key === key);
    for (const variant of variantsOf(binding.config))
      mark(binding, fieldsOf(variant).filter(isAdded));
  }
}

/** A class that is not in use may need what this environment lacks even to be built. */
function fieldsOf(target: ConfigClass): readonly FieldDescription[] {
  try {
    return describeClass(target).fields;
  } catch {
    return [];
  }
}
