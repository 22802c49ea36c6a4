/** The part of JSON Schema that fields are read from. */
export type JsonSchema = {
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

export function choices(schema: JsonSchema): unknown[] | undefined {
  return 'const' in schema ? [schema.const] : schema.enum;
}
