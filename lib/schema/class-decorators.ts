import { onDemand } from '../on-demand.js';
import { rulesByProperty } from './class-validator.js';
import type { ConfigClass } from './config-class.js';
import { type FieldMetadata, lineageOf, ownMetadataOf } from './metadata.js';
import { schemaOf } from './standard-schema.js';
import { entriesFor, isCopiedMark, type Rule } from './validator-storage.js';

const inheritance = onDemand<typeof import('./inheritance.js')>(() => require('./inheritance.js'));

interface Decorators {
  readonly metadata: ReadonlyMap<string, FieldMetadata>;
  readonly rules: ReadonlyMap<string, readonly Rule[]>;
}

/** What classconf's and class-validator's decorators say of each property, inherited ones too. */
export function decoratorsOf(target: ConfigClass, lineage: readonly ConfigClass[]): Decorators {
  const entries = entriesFor(target);
  return lineage.length > 1 || entries.some((entry) => isCopiedMark(entry, target))
    ? { metadata: inheritance().fieldMetadataOf(lineage), rules: inheritance().rulesOf(lineage) }
    : { metadata: ownMetadataOf(target), rules: rulesByProperty(entries) };
}

/** Whether a class has any decorator that makes it configuration. */
export function isDecorated(target: ConfigClass): boolean {
  if (schemaOf(target)) return true;
  const { metadata, rules } = decoratorsOf(target, lineageOf(target));
  return rules.size + metadata.size > 0;
}
