/** Its message completes "The value ...", and holds neither key nor text. */
export class DecryptionError extends Error {
  constructor(
    readonly reason: string,
    readonly hint?: string,
  ) {
    super(`The value ${reason}${hint ? `; ${hint}` : ''}`);
  }
}
