/** A source that cannot be read. The message names the cause and never quotes the content. */
export class SourceError extends Error {
  /** The file or store, where the code that throws knows it. */
  source?: string;

  constructor(
    message: string,
    readonly details: { readonly line?: number; readonly hint?: string } = {},
  ) {
    super(message);
  }
}

/** Runs `read`, and names `source` in the `SourceError` that it may throw. */
export function fromSource<T>(source: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof SourceError) error.source ??= source;
    throw error;
  }
}
