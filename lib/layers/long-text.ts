const PIECES_PER_JOIN = 1024;

/** Builds text from many pieces. With `+=`, V8 would keep up to 64 bytes for each of them. */
export class TextBuilder {
  #joined = '';
  readonly #pieces: string[] = [];

  add(piece: string): void {
    if (this.#pieces.push(piece) === PIECES_PER_JOIN)
      this.#joined += this.#pieces.splice(0).join('');
  }

  toString(): string {
    return this.#joined + this.#pieces.join('');
  }
}

/** Like `replace` with a global pattern, which takes memory for every match. */
export function replaceEach(
  text: string,
  pattern: RegExp,
  replacement: (found: RegExpExecArray) => string,
): string {
  const result = new TextBuilder();
  let done = 0;
  for (const found of text.matchAll(pattern)) {
    result.add(text.slice(done, found.index) + replacement(found));
    done = found.index + found[0].length;
  }
  result.add(text.slice(done));
  return result.toString();
}

/** How often `part`, which is not empty, occurs in the text. */
export function countOf(part: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + part.length)) count++;
  return count;
}
