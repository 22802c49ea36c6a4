import { onDemand } from '../on-demand.js';
import { annotatedScalar } from './annotated-scalar.js';
import { decoratorsOf, isDecorated } from './class-decorators.js';
import { hasTransformerMetadata, type TransformerMetadata } from './class-transformer.js';
import { isCondition, isOptional } from './class-validator.js';
import type { ConfigClass } from './config-class.js';
import {
  type ClassDescription,
  type FieldDescription,
  type FieldType,
  namesOf,
  type TypeEvidence,
} from './description.js';
import type { Sections } from './infer-type.js';
import { type FieldMetadata, lineageOf } from './metadata.js';
import { isKnownName, isListRule } from './rule-types.js';
import { schemaOf } from './standard-schema.js';
import type { Rule } from './validator-storage.js';

const schemas = onDemand<typeof import('./schema-fields.js')>(() => require('./schema-fields.js'));
const inheritance = onDemand<typeof import('./inheritance.js')>(() => require('./inheritance.js'));
const inference = onDemand<typeof import('./infer-type.js')>(() => require('./infer-type.js'));
const transformerDecorators = onDemand<typeof import('./transformer-decorators.js')>(() =>
  require('./transformer-decorators.js'),
);

type Instance = Record<string, unknown>;

const NONE: readonly never[] = [];
const UNTRANSFORMED: TransformerMetadata = { transformers: NONE };

const descriptions = new WeakMap<ConfigClass, ClassDescription>();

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
  if (!field.evidence) return field.type;
  return inference().inferType({ ...field.evidence, ...changes }, sections);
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
  const { metadata, rules } = decoratorsOf(target, lineage);
  const transformers = hasTransformerMetadata(lineage)
    ? transformerDecorators().transformerMetadataOf(lineage)
    : undefined;
  const schema = schemaOf(target);
  const inherited = lineage.length > 1 ? inheritance().initializerFinder(lineage) : undefined;

  const fields = schema ? schemas().describeSchemaFields(schema, metadata, rules) : [];
  const keys = new Set(Object.keys(sample));
  const addKey = (_: unknown, key: string): unknown => keys.add(key);
  rules.forEach(addKey);
  metadata.forEach(addKey);
  transformers?.forEach(addKey);
  if (schema) fields.forEach(({ key }) => keys.delete(key));

  const unmarked: string[] = [];
  keys.forEach((key) => {
    const isGetter =
      !Object.hasOwn(sample, key) &&
      key in target.prototype &&
      inheritance().hasOnlyGetter(lineage, key);
    const giver = !isGetter && sample[key] === undefined ? inherited?.(key) : undefined;
    const initial = isGetter ? undefined : giver ? giver.value : sample[key];
    const own = metadata.get(key);
    const ownRules = rules.get(key);
    const transformer = transformers?.get(key);
    if (
      own ||
      ownRules ||
      transformer ||
      (initial !== undefined && typeof initial !== 'function')
    ) {
      const field = describeField(target, key, initial, own, ownRules, transformer);
      if (isGetter) fields.push({ ...field, names: [], isGetter });
      else fields.push(giver ? { ...field, initializedBy: giver.parent } : field);
    } else if (initial === undefined) unmarked.push(key);
  });
  return {
    name: target.name,
    target,
    fields: transformers ? transformerDecorators().markUnexposed(target, fields) : fields,
    unmarked,
    schema,
    isConditional: fields.some((f) => f.requirements.length || f.rules.some(isConditionalRule)),
  };
}

/** A user's own rule counts, as it may read other values. */
function isConditionalRule(rule: Rule): boolean {
  if (rule.validateIf || rule.groups?.length) return true;
  return rule.constraintCls ? !isKnownName(rule.name) && !isListRule(rule) : isCondition(rule);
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
    initial: initial ?? defaults[0]?.value,
  };
  const annotated = annotatedScalar(evidence);
  const wraps = (!annotated && inference().wrapsSecret(evidence)) || undefined;
  // A property that only classconf's decorators make a field has no meaning without them.
  const isField = rules.length > 0 || initial !== undefined || transformer !== UNTRANSFORMED;
  const copied = isField ? own.copied : undefined;
  return {
    key,
    names: transformer.excluded
      ? []
      : namesOf(transformer.exposed?.name ?? key, own.key, copied?.includes('key')),
    type:
      annotated ??
      inference().inferType(evidence, transformer.transformers.length ? builtSections : sections),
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
