import type { Match } from '../layers/match.js';

/**
 * A fault of a field, which may still quote a secret. It becomes a `ConfigIssue` once it is known
 * what to mask. A conversion returns an instance in place of a value that it cannot read.
 */
export class Problem {
  /** Where in a list or map, counted from the field. */
  declare readonly keys?: readonly string[];
  declare readonly match?: Match;
  /** The value to show. */
  declare readonly value?: unknown;
  /** A message that the user's code wrote for reports. */
  declare readonly custom?: string;
  /** What the user's code threw. It may quote a part of the value. */
  declare readonly thrown?: string;
  declare readonly missing?: boolean;

  constructor(
    readonly message: string,
    readonly hint?: string,
  ) {}
}
