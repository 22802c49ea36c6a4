import { onDemand } from '../on-demand.js';
import {
  excludesAll,
  type TransformerMetadata,
  transformerMetadataOf,
} from './class-transformer.js';
import { isCondition, isOptional, rulesOf } from './class-validator.js';
import type { ConfigClass } from './config-class.js';
import {
  type ClassDescription,
  type FieldDescription,
  type FieldType,
  namesOf,
  type TypeEvidence,
} from './description.js';
import { inferType, type Sections, wrapsSecret } from './infer-type.js';
import { type FieldMetadata, fieldMetadataOf, lineageOf } from './metadata.js';
import { tokenOf } from './registry.js';
import { isKnownName, isListRule } from './rule-types.js';
import { schemaOf } from './standard-schema.js';
import type { Rule } from './validator-storage.js';

const schemas = onDemand<typeof import('./schema-fields.js')>(() => require('./schema-fields.js'));

type Instance = Record<string, unknown>;

const NONE: readonly never[] = [];
const UNTRANSFORMED: TransformerMetadata = { transformers: NONE };

const descriptions = new WeakMap<ConfigClass, ClassDescription>();

/** Whether a class has any decorator that makes it configuration. */
export function isDecorated(target: ConfigClass): boolean {
  const lineage = lineageOf(target);
  return Boolean(schemaOf(target) ?? (rulesOf(lineage).size || fieldMetadataOf(lineage).size));
}

const sections: Sections = {
  isDecorated,
  typeOf: (target) => ({ kind: 'section', describe: () => describeClass(target()) }),
};

/** A transform builds its own instances, so their class may need arguments. */
const builtSections: Sections = {
  isDecorated,
  typeOf(target) {
    let description: ClassDescription | undefined;
    return { kind: 'section', describe: () => (description ??= describeBuilt(target(), {})) };
  },
};

/** Describes a class that may not be buildable without arguments, by an instance if need be. */
export function describeBuilt(target: ConfigClass, instance: Instance): ClassDescription {
  try {
    return describeClass(target);
  } catch {
    return describeAnew(target, instance);
  }
}

/** The fields, types and names of a class. It is worked out once, at first use. */
export function describeClass(target: ConfigClass): ClassDescription {
  let description = descriptions.get(target);
  if (!description) {
    if (typeof target !== 'function') {
      throw new TypeError(`expected a class, but got ${String(target)}; is an import circular?`);
    }
    description = describeAnew(target);
    descriptions.set(target, description);
  }
  return description;
}

/** The type that a field would have if some of its evidence were different. */
export function retype(field: FieldDescription, changes: Partial<TypeEvidence>): FieldType {
  return field.evidence ? inferType({ ...field.evidence, ...changes }, sections) : field.type;
}

/**
 * A description that is not cached.
 *
 * @param sample an instance whose properties are taken for the initializers
 */
export function describeAnew(
  target: ConfigClass,
  sample = new target() as Instance,
): ClassDescription {
  const lineage = lineageOf(target);
  const metadata = fieldMetadataOf(lineage);
  const rules = rulesOf(lineage);
  const transformers = transformerMetadataOf(lineage);
  const schema = schemaOf(target);
  const isClosed = excludesAll(target) || excludesAll(tokenOf(target));
  const parents = lineage.slice(0, -1).reverse();
  const parentSamples = parents.map(sampleOf);

  const schemaFields = schema ? schemas().describeSchemaFields(schema, metadata, rules) : [];
  const marked = new Set([...rules.keys(), ...metadata.keys(), ...transformers.keys()]);
  const keys = new Set([...Object.keys(sample), ...marked]);
  for (const { key } of schemaFields) keys.delete(key);

  const fields: FieldDescription[] = [...schemaFields];
  const unmarked: string[] = [];
  for (const key of keys) {
    const isGetter = !Object.hasOwn(sample, key) && hasOnlyGetter(lineage, key);
    const isBare = !isGetter && sample[key] === undefined;
    const giver = isBare ? parentSamples.findIndex((parent) => parent[key] !== undefined) : -1;
    const initial = isGetter ? undefined : (giver < 0 ? sample : parentSamples[giver])[key];
    if (!marked.has(key) && initial === undefined) unmarked.push(key);
    else if (marked.has(key) || typeof initial !== 'function') {
      let field = describeField(
        target,
        key,
        initial,
        metadata.get(key),
        rules.get(key),
        transformers.get(key),
      );
      if (isClosed && !transformers.get(key)?.exposed && !metadata.get(key)?.key)
        field = { ...field, isUnexposed: true };
      if (isGetter) fields.push({ ...field, names: [], isGetter });
      else fields.push(giver < 0 ? field : { ...field, initializedBy: parents[giver] });
    }
  }
  const isConditional = fields.some(
    (f) => f.requirements.length || f.rules.some(isConditionalRule),
  );
  return { name: target.name, target, fields, unmarked, schema, isConditional };
}

/** A user's own rule counts, as it may read other values. */
function isConditionalRule(rule: Rule): boolean {
  if (rule.validateIf || rule.groups?.length) return true;
  return rule.constraintCls ? !isKnownName(rule.name) && !isListRule(rule) : isCondition(rule);
}

/** A base class may need arguments that only its subclass supplies. */
export function sampleOf(parent: ConfigClass): Instance {
  try {
    return new parent() as Instance;
  } catch {
    return {};
  }
}

function hasOnlyGetter(lineage: readonly ConfigClass[], key: string): boolean {
  const property = lineage
    .map(({ prototype }) => Object.getOwnPropertyDescriptor(prototype, key))
    .findLast(Boolean);
  return property?.get !== undefined && property.set === undefined;
}

function describeField(
  target: ConfigClass,
  key: string,
  initial: unknown,
  own: FieldMetadata = {},
  rules: readonly Rule[] = NONE,
  transformer = UNTRANSFORMED,
): FieldDescription {
  const { defaults = NONE, requirements = NONE } = own;
  const reflect = Reflect as { getMetadata?(name: string, on: unknown, key: string): unknown };
  const designType =
    reflect.getMetadata?.('design:type', target.prototype, key) ?? transformer.reflectedType;
  const evidence = {
    own,
    transformer,
    designType,
    rules,
    initial: initial ?? defaults.at(0)?.value,
  };
  const wraps = wrapsSecret(evidence) || undefined;
  // A property that only classconf's decorators make a field has no meaning without them.
  const isField = rules.length > 0 || initial !== undefined || transformer !== UNTRANSFORMED;
  const copied = isField ? own.copied : undefined;
  return {
    key,
    names: transformer.excluded
      ? []
      : namesOf(transformer.exposed?.name ?? key, own.key, copied?.includes('key')),
    type: inferType(evidence, transformer.transformers.length ? builtSections : sections),
    evidence,
    copied,
    explicit: Boolean(
      own.unit ?? own.separator ?? transformer.type ?? transformer.chooseType ?? wraps,
    ),
    optional: requirements.length > 0 || rules.some(isOptional),
    rules,
    transformers: transformer.transformers,
    defaults,
    requirements,
    initial,
    secret: own.secret ?? wraps,
    wrapsSecret: wraps,
    verbatim: own.verbatim,
    description: own.description,
    resolver: own.resolver,
  };
}
