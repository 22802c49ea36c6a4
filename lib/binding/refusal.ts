/** What a conversion returns in place of a value that it cannot read. */
export class Refusal {
  constructor(
    readonly message: string,
    readonly hint?: string,
  ) {}
}
