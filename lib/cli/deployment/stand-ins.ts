const STAND_IN = /classconf-unknown-(\d+)/i;

/**
 * Gives each value that only the platform knows a text of its own. Whatever `${...}`, a loader or
 * the app's code builds from that text can then be told to be unknown as well, and why.
 */
export class StandIns {
  readonly #numbers = new Map<string, number>();
  readonly #sources: string[] = [];

  /** @param source what gives the value, such as `Secret db` */
  textFor(source: string): string {
    const number = this.#numbers.get(source) ?? this.#sources.push(source) - 1;
    this.#numbers.set(source, number);
    return `classconf-unknown-${number}`;
  }

  /** The source of the first stand-in in a text. */
  sourceIn(text: unknown): string | undefined {
    const found = typeof text === 'string' ? STAND_IN.exec(text) : null;
    return found ? this.#sources[Number(found[1])] : undefined;
  }

  /** The text as a reader is to see it. */
  readable(text: string): string {
    return text.replace(new RegExp(STAND_IN, 'gi'), (each) => `<from ${this.sourceIn(each)}>`);
  }
}
