import type { ConfigClass } from './config-class.js';

export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

export interface SchemaResult {
  readonly value?: unknown;
  readonly issues?: readonly SchemaIssue[];
}

/** A schema that implements both Standard Schema and Standard JSON Schema. */
export interface StandardSchema<Output = unknown> {
  readonly '~standard': {
    readonly vendor: string;
    readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult>;
    readonly jsonSchema: {
      readonly input: (options: {
        readonly target: 'draft-2020-12';
        readonly libraryOptions?: Record<string, unknown>;
      }) => Record<string, unknown>;
    };
    readonly types?: { readonly output: Output };
  };
}

const SCHEMA = Symbol('schema');

/**
 * A base class whose fields, types and rules come from a schema of Zod 4, or of any library with
 * Standard Schema and Standard JSON Schema.
 *
 * @example
 * class DatabaseConfig extends fromSchema(z.object({ port: z.number().default(5432) })) {}
 */
export function fromSchema<Output extends object>(
  schema: StandardSchema<Output>,
): new () => Output {
  const standard = (schema as Partial<StandardSchema> | undefined)?.['~standard'];
  if (typeof standard?.validate !== 'function' || !standard.jsonSchema) {
    throw new TypeError(
      'fromSchema needs a Standard Schema that also offers Standard JSON Schema: use Zod 4.2 or ' +
        "later, or wrap a Valibot schema in toStandardJsonSchema from '@valibot/to-json-schema'",
    );
  }
  return class SchemaConfig {
    static readonly [SCHEMA] = schema;
  } as unknown as new () => Output;
}

export function schemaOf(target: ConfigClass): StandardSchema | undefined {
  return (target as { [SCHEMA]?: StandardSchema })[SCHEMA];
}
