/** One difference between two releases. */
export interface Change {
  /** A deployment that started before may now fail, or lose a setting. */
  readonly breaking: boolean;
  readonly kind: Kind;
  /** The variable that a deployment sets; for a change of an option, the option. */
  readonly variable: string;
  readonly config?: string;
  readonly path?: string;
  /** Completes a sentence that starts with the variable. */
  readonly message: string;
  /** Set if the change exists only under these profiles. */
  readonly profiles?: readonly string[];
}

type Kind =
  | 'added'
  | 'removed'
  | 'renamed'
  | 'required'
  | 'optional'
  | 'type'
  | 'tighter'
  | 'looser'
  | 'default'
  | 'secret'
  | 'option';

/** A change of a setting that is not yet named. */
export type Difference = Pick<Change, 'breaking' | 'kind' | 'message'>;

export function breaking(kind: Kind, message: string): Difference {
  return { breaking: true, kind, message };
}

export function harmless(kind: Kind, message: string): Difference {
  return { breaking: false, kind, message };
}

/** The items of `these` that `those` lacks. */
export function lacking(these: readonly string[] = [], those: readonly string[] = []): string[] {
  const known = new Set(those);
  return these.filter((item) => !known.has(item));
}
