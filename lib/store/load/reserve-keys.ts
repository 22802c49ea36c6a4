import type { Findings } from '../../layers/findings.js';
import { normalize } from '../../layers/names.js';
import { Scope } from '../../layers/scope.js';
import type { ConfigClass } from '../../schema/config-class.js';
import { describeClass } from '../../schema/describe-class.js';
import type { FieldDescription } from '../../schema/description.js';
import { variantsOf } from '../../schema/registry.js';
import { type Binding, prefixOf } from './plan.js';

type Fields = readonly FieldDescription[];

/** Marks the keys of the classes that are not bound now, so that they do not count as unknown. */
export function reserveKeys(
  findings: Findings,
  root: Scope,
  bound: readonly Binding[],
  reserved: readonly Binding[],
): void {
  const open = new Set<Fields>();

  function mark(section: Scope, fields: Fields): void {
    if (open.has(fields)) return;
    open.add(fields);
    for (const { key, names, type, secret } of fields) {
      const scopes = names.map(({ absolute, lookup }) => (absolute ? root : section).at(lookup));
      const files = names.map(({ absolute, lookup }) =>
        (absolute ? root : section).at(lookup.with(-1, `${lookup.at(-1)}file`)),
      );
      for (const { matches } of [...scopes, ...files, section.child(`${normalize(key)}file`)]) {
        for (const { node } of matches) findings.addTree('known', node);
      }
      if (secret)
        for (const { node } of scopes.flatMap(({ ends }) => ends)) findings.secret.add(node);
      // A `@ConfigKey` inside a section names a key outside it.
      if (type.kind === 'section')
        mark(
          scopes.at(0) ?? Scope.EMPTY,
          attempt(() => type.describe().fields),
        );
    }
    open.delete(fields);
  }
  const sectionOf = (binding: Binding): Scope => root.at(prefixOf(binding).map(normalize));

  for (const binding of reserved) mark(sectionOf(binding), fieldsOf(binding.config));
  for (const binding of [...bound, ...reserved]) {
    for (const variant of variantsOf(binding.config)) {
      // Another profile's class may add fields to those that it inherits.
      const inherited = new Set(fieldsOf(binding.config).map(({ key }) => key));
      mark(
        sectionOf(binding),
        fieldsOf(variant).filter(({ key }) => !inherited.has(key)),
      );
    }
  }
}

function fieldsOf(target: ConfigClass): Fields {
  return attempt(() => describeClass(target).fields);
}

/** A class that is not in use may need what this environment lacks even to be built. */
function attempt(describe: () => Fields): Fields {
  try {
    return describe();
  } catch {
    return [];
  }
}
