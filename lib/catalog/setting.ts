/** One setting as its class declares it. It is JSON-ready, and holds no secret. */
export interface Setting {
  /** The class, with its `forFeature` name if it has one. */
  readonly config: string;
  /** `database.port`; in a list or map of sections, `servers.0.host` or `tenants.<key>.host`. */
  readonly path: string;
  /** The environment variable that sets it: `DATABASE__PORT`. */
  readonly variable: string;
  /** Other variables that set it. */
  readonly aliases: readonly string[];
  /** Old variables that still set it, with a warning. */
  readonly deprecated: readonly string[];
  /** In words: `integer`, `duration`, `list of string`. */
  readonly type: string;
  /** Absent if there is none, and `******` for a secret. */
  readonly default?: unknown;
  /** What `@Default` gives under each profile. */
  readonly profileDefaults: Readonly<Record<string, unknown>>;
  /** Code works the value out at the start if no source sets it, as `@Resolve` does. */
  readonly computed: boolean;
  /** Every start needs a source to set it. */
  readonly required: boolean;
  /** The conditions under which it is required, each ending "It is required when ...". */
  readonly requiredWhen: readonly string[];
  /** Marked as a secret, listed in `sensitive`, or named like one. */
  readonly secret: boolean;
  /** In words: `at most 65535`, `one of: debug, info`. */
  readonly rules: readonly string[];
  /** The text of `@Description`, or the schema's. */
  readonly description?: string;
}
