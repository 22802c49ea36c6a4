/** One problem with the configuration. Secrets in it are masked. */
export interface ConfigIssue {
  /** The class, with its `forFeature` name if it has one. Absent for a fault of a source. */
  readonly config?: string;
  /** The field's path, with the prefix: `database.port`. */
  readonly path?: string;
  /** The key as the source spells it; for a field that is not set, the variable to set. */
  readonly variable?: string;
  readonly value?: unknown;
  /** `.env:4`, `the environment` or `default`. */
  readonly origin?: string;
  /** The cause: `is not a number`. */
  readonly message: string;
  /** What to do about it. */
  readonly hint?: string;
}

export function withoutUndefined<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}
