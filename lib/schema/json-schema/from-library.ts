import type { StandardSchema } from '../standard-schema.js';
import type { JsonSchema } from './json-schema.js';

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

/** What a schema takes as input, with the types and secrets that its library would leave out. */
export function jsonSchemaOf(schema: StandardSchema): JsonSchema {
  const { jsonSchema, vendor } = schema['~standard'];
  return jsonSchema.input({ target: 'draft-2020-12', libraryOptions: LIBRARY_OPTIONS[vendor] });
}
