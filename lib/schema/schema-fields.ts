import {
  type ClassDescription,
  type FieldDescription,
  type FieldType,
  namesOf,
  quantityType,
  type ScalarKind,
  UNKNOWN,
} from './description.js';
import type { FieldMetadata } from './metadata.js';
import type { StandardSchema } from './standard-schema.js';
import type { Rule } from './validator-storage.js';

type JsonSchema = {
  readonly $ref?: string;
  readonly type?: string | string[];
  readonly enum?: unknown[];
  readonly const?: unknown;
  readonly anyOf?: JsonSchema[];
  readonly oneOf?: JsonSchema[];
  readonly allOf?: JsonSchema[];
  readonly items?: JsonSchema;
  readonly prefixItems?: JsonSchema[];
  readonly properties?: Record<string, JsonSchema>;
  readonly additionalProperties?: JsonSchema | boolean;
  readonly required?: string[];
  readonly default?: unknown;
  readonly description?: string;
  readonly secret?: boolean;
  readonly writeOnly?: boolean;
  /** The library's own name of a type that JSON lacks. */
  readonly nativeType?: string;
};

const KINDS = new Map<unknown, ScalarKind>([
  ['string', 'string'],
  ['number', 'number'],
  ['integer', 'number'],
  ['boolean', 'boolean'],
  ['bigint', 'bigint'],
  ['date', 'date'],
]);

function nativeType(type: string): Pick<JsonSchema, 'nativeType'> | undefined {
  return type === 'date' || type === 'bigint' ? { nativeType: type } : undefined;
}

interface ZodSchema {
  readonly _zod: { readonly def: { type: string; out?: ZodSchema; valueType?: ZodSchema } };
  meta?(): { secret?: boolean } | undefined;
}

/** What Zod knows of a schema and leaves out of its JSON Schema. */
function beyondJson({ _zod: { def } }: ZodSchema): JsonSchema | undefined {
  if (def.out?.meta?.()?.secret) return { secret: true };
  if (def.type !== 'set') return nativeType(def.type);
  return {
    nativeType: 'set',
    items: { nativeType: def.valueType?._zod.def.type, ...def.valueType?.meta?.() },
  };
}

/** By default these libraries throw at a date, a bigint or a custom check. */
const LIBRARY_OPTIONS: Partial<Record<string, Record<string, unknown>>> = {
  zod: {
    unrepresentable: 'any',
    override: (at: { zodSchema: ZodSchema; jsonSchema: object }): unknown =>
      Object.assign(at.jsonSchema, beyondJson(at.zodSchema)),
  },
  valibot: {
    errorMode: 'ignore',
    overrideSchema: (at: { valibotSchema: { type: string }; jsonSchema: object }): unknown => ({
      ...at.jsonSchema,
      ...nativeType(at.valibotSchema.type),
    }),
  },
};

/** The fields of a `fromSchema` class. Decorators on redeclared properties add to them. */
export function describeSchemaFields(
  schema: StandardSchema,
  metadata: ReadonlyMap<string, FieldMetadata>,
  rules: ReadonlyMap<string, readonly Rule[]>,
): FieldDescription[] {
  const { jsonSchema, vendor } = schema['~standard'];
  const root = jsonSchema.input({
    target: 'draft-2020-12',
    libraryOptions: LIBRARY_OPTIONS[vendor],
  });
  const reader = new SchemaReader(root);
  const object = reader.simplify(root);
  if (!object.properties) throw new TypeError('fromSchema needs the schema of an object');
  return reader.fields(object, metadata, rules);
}

class SchemaReader {
  readonly #sections = new Map<object, ClassDescription>();
  readonly #typing = new Set<JsonSchema>();

  constructor(private readonly root: JsonSchema) {}

  fields(
    object: JsonSchema,
    metadata?: ReadonlyMap<string, FieldMetadata>,
    rules?: ReadonlyMap<string, readonly Rule[]>,
  ): FieldDescription[] {
    const required = new Set(object.required);
    return Object.entries(object.properties ?? {}).map(([key, property]) => {
      const own = metadata?.get(key) ?? {};
      const schema = this.simplify(property);
      return {
        key,
        names: namesOf(key, own.key),
        type: withDecorators(this.#type(property), own),
        explicit: Boolean(own.unit ?? own.separator),
        optional: !required.has(key),
        rules: rules?.get(key) ?? [],
        transformers: [],
        defaults: own.defaults ?? [],
        requirements: own.requirements ?? [],
        initial: schema.default,
        secret: own.secret ?? this.#isSecret(property),
        wrapsSecret: own.wrapsSecret,
        verbatim: own.verbatim,
        description: own.description ?? schema.description,
        resolver: own.resolver,
        jsonSchema: schema,
        declaredSchema: property,
      };
    });
  }

  /** Follows `$ref`, and makes one schema of a union or an intersection where that can be done. */
  simplify(schema: JsonSchema): JsonSchema {
    const { $ref, anyOf, oneOf, allOf, ...rest } = schema;
    if ($ref) {
      const step = (at: unknown, key: string): unknown => (at as Record<string, unknown>)[key];
      const target = $ref.split('/').slice(1).reduce(step, this.root) as JsonSchema;
      return { ...this.simplify(target), ...rest };
    }
    const members = (anyOf ?? oneOf ?? allOf ?? [])
      .map((member) => this.simplify(member))
      .filter(({ type }) => type !== 'null');
    if (!members.length) return schema;
    if (members.length === 1) return { ...members[0], ...rest };
    if (members.every((member) => choices(member))) {
      return { ...rest, enum: members.flatMap((member) => choices(member) ?? []) };
    }
    const { type } = members[0];
    if (members.some((member) => member.type !== type)) return rest;
    if (!members.every(({ properties }) => properties)) return { ...rest, type };

    const properties: Record<string, { anyOf: JsonSchema[] }> = {};
    for (const [key, each] of members.flatMap((member) =>
      Object.entries(member.properties ?? {}),
    )) {
      properties[key] = { anyOf: [...(properties[key]?.anyOf ?? []), each] };
    }
    const requiredByMember = members.map((member) => new Set(member.required));
    const required = Object.keys(properties).filter((key) =>
      requiredByMember[allOf ? 'some' : 'every']((keys) => keys.has(key)),
    );
    return { ...rest, type, properties, required };
  }

  /** A list or map is masked whole if its items are secret. A section masks its own fields. */
  #isSecret(given: JsonSchema | boolean | undefined, seen = new Set<object>()): boolean {
    if (typeof given !== 'object' || seen.has(given)) return false;
    seen.add(given);
    const {
      secret,
      writeOnly,
      items,
      prefixItems = [],
      additionalProperties,
    } = this.simplify(given);
    const parts = [
      items,
      additionalProperties,
      ...prefixItems,
      ...(given.anyOf ?? given.oneOf ?? []),
    ];
    return secret ?? writeOnly ?? parts.some((part) => this.#isSecret(part, seen));
  }

  #type(given: JsonSchema | boolean | undefined): FieldType {
    if (typeof given !== 'object' || this.#typing.has(given)) return UNKNOWN;
    this.#typing.add(given);
    const type = this.#simpleType(this.simplify(given));
    this.#typing.delete(given);
    return type;
  }

  #simpleType(schema: JsonSchema): FieldType {
    const values = choices(schema);
    if (values) return { kind: 'enum', values: values.filter((value) => value !== null) };
    const [type, ...others] = [schema.nativeType ?? schema.type].flat().filter((t) => t !== 'null');
    if (others.length) return UNKNOWN;
    if (type === 'array' || type === 'set') {
      const item = this.#type(schema.prefixItems ? { anyOf: schema.prefixItems } : schema.items);
      return { kind: 'list', item, separator: ',', asSet: type === 'set' };
    }
    const { properties } = schema;
    if (properties) return { kind: 'section', describe: () => this.#section(properties, schema) };
    if (type === 'object') return { kind: 'map', item: this.#type(schema.additionalProperties) };
    const kind = KINDS.get(type);
    return kind ? { kind } : UNKNOWN;
  }

  #section(identity: object, schema: JsonSchema): ClassDescription {
    const known = this.#sections.get(identity);
    const section = known ?? { name: 'object', fields: this.fields(schema), unmarked: [] };
    this.#sections.set(identity, section);
    return section;
  }
}

function choices(schema: JsonSchema): unknown[] | undefined {
  return 'const' in schema ? [schema.const] : schema.enum;
}

function withDecorators(type: FieldType, own: FieldMetadata): FieldType {
  if (type.kind !== 'list') return quantityType(own) ?? type;
  return {
    ...type,
    item: quantityType(own) ?? type.item,
    separator: own.separator ?? type.separator,
  };
}
