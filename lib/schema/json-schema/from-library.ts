import { types } from 'node:util';
import { isPlainObject } from '../../layers/plain-tree.js';
import type { StandardSchema } from '../standard-schema.js';
import type { JsonSchema } from './json-schema.js';

function nativeType(type: string): Pick<JsonSchema, 'nativeType'> | undefined {
  return type === 'date' || type === 'bigint' ? { nativeType: type } : undefined;
}

interface ZodSchema {
  readonly _zod: {
    readonly def: { type: string; out?: ZodSchema; valueType?: ZodSchema; defaultValue?: unknown };
  };
  meta?(): { secret?: boolean } | undefined;
}

/** Zod writes a default as JSON, where any set is `{}` and a bigint has no form. */
function defaultOfSet(value: unknown): JsonSchema | undefined {
  if (!types.isSet(value)) return undefined;
  const items = [...value];
  const isPlain = items.every((item) => typeof item !== 'object' && typeof item !== 'bigint');
  return { default: isPlain ? items : undefined };
}

/** What Zod knows of a schema and leaves out of its JSON Schema. */
function beyondJson({ _zod: { def } }: ZodSchema, written: JsonSchema): JsonSchema | undefined {
  if (def.out?.meta?.()?.secret) return { secret: true };
  // Reading `defaultValue` calls the user's function again, so only where it may give a set.
  if (def.type === 'default' && isPlainObject(written.default))
    return defaultOfSet(def.defaultValue);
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
      Object.assign(at.jsonSchema, beyondJson(at.zodSchema, at.jsonSchema)),
  },
  valibot: {
    errorMode: 'ignore',
    overrideSchema: (at: { valibotSchema: { type: string }; jsonSchema: object }): unknown => ({
      ...at.jsonSchema,
      ...nativeType(at.valibotSchema.type),
    }),
  },
};

/** What a schema takes as input, with the types and secrets that its library would leave out. */
export function jsonSchemaOf(schema: StandardSchema): JsonSchema {
  const { jsonSchema, vendor } = schema['~standard'];
  return jsonSchema.input({ target: 'draft-2020-12', libraryOptions: LIBRARY_OPTIONS[vendor] });
}
