// Parsers that keep positions build a syntax tree some fifty times the size of the text first.
// This one builds the layer's tree directly, and is tested against one of them.
import { KeyPool } from './key-pool.js';
import type { TreeNode } from './layer.js';
import { checkDepth } from './limits.js';
import { TextBuilder } from './long-text.js';
import { SourceError } from './source-error.js';
import { checkNodeRoom } from './tree-room.js';

type Warn = (message: string, line: number) => void;

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const WORD = /true|false|null/y;
const GAP = /[ \t\r\n]+|\/\/[^\r\n]*|\/\*[^]*?\*\//y;
const QUOTE_OR_BACKSLASH = /["\\]/g;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

/** A tree of JSON text, which may have comments and trailing commas. Numbers keep their spelling. */
export function jsonTree(text: string, warn?: Warn): TreeNode {
  return new JsonReader(text, warn).document();
}

class JsonReader {
  #at = 0;
  #line = 1;
  #lineStart = 0;
  #nodes = 0;
  readonly #keys = new KeyPool();

  constructor(
    private readonly text: string,
    private readonly warn?: Warn,
  ) {}

  document(): TreeNode {
    const root = this.#value('', 1, 0);
    if (this.#peek()) this.#refuse();
    return root;
  }

  #value(key: string, line: number, depth: number): TreeNode {
    checkDepth(depth, line);
    checkNodeRoom(++this.#nodes);
    if (this.#takes('{')) return { key, line, children: this.#members(depth + 1) };
    if (this.#takes('[')) return { key, line, children: this.#items(depth + 1), isList: true };
    if (this.#peek() === '"') return { key, line, value: this.#string() };
    const written = this.#match(NUMBER);
    if (written) return { key, line, value: Number(written), text: written };
    return { key, line, value: JSON.parse(this.#match(WORD) ?? this.#refuse()) as unknown };
  }

  #items(depth: number): TreeNode[] {
    const items: TreeNode[] = [];
    this.#each(']', () => items.push(this.#value(String(items.length), this.#line, depth)));
    // A copy has no spare capacity, which is most of a short array.
    return items.slice();
  }

  #members(depth: number): TreeNode[] {
    const byKey = new Map<string, TreeNode>();
    this.#each('}', () => {
      const line = this.#line;
      const key = this.#keys.share(this.#string());
      if (!this.#takes(':')) this.#refuse();
      const earlier = byKey.get(key);
      if (earlier && !this.warn) throw new SourceError('has one key twice', { line });
      if (earlier) {
        this.warn?.(`repeats the key on line ${earlier.line}; the later value is used`, line);
      }
      byKey.set(key, this.#value(key, line, depth));
    });
    return [...byKey.values()];
  }

  #each(closer: string, read: () => void): void {
    while (!this.#takes(closer)) {
      read();
      if (!this.#takes(',') && this.#peek() !== closer) this.#refuse();
    }
  }

  /** Unlike `JSON.parse`, it lets a tab or a line break stand in a string. */
  #string(): string {
    if (this.#peek() !== '"') this.#refuse();
    this.#at++;
    for (let escaped: TextBuilder | undefined; ;) {
      QUOTE_OR_BACKSLASH.lastIndex = this.#at;
      const end = QUOTE_OR_BACKSLASH.exec(this.text)?.index ?? this.text.length;
      const piece = this.text.slice(this.#at, end);
      this.#advanceTo(end);
      if (this.text[end] === '"') {
        this.#at++;
        return escaped ? escaped.toString() + piece : piece;
      }
      const character = JSON.parse(`"${this.#match(ESCAPE) ?? this.#refuse()}"`) as string;
      (escaped ??= new TextBuilder()).add(piece + character);
    }
  }

  #takes(char: string): boolean {
    return this.#peek() === char && ++this.#at > 0;
  }

  /** Skips space and comments, and gives the next character; `''` at the end. */
  #peek(): string {
    for (;;) {
      const char = this.text.charAt(this.#at);
      if ((char > ' ' && char !== '/') || !this.#match(GAP)) return char;
    }
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.text)?.[0];
    if (found) this.#advanceTo(pattern.lastIndex);
    return found;
  }

  #advanceTo(end: number): void {
    for (const { text } = this; this.#at < end; this.#at++) {
      const char = text[this.#at];
      if (char !== '\n' && (char !== '\r' || text[this.#at + 1] === '\n')) continue;
      this.#line++;
      this.#lineStart = this.#at + 1;
    }
  }

  /** The text may be a secret, so the message gives only its place. */
  #refuse(): never {
    const cause =
      this.#at < this.text.length
        ? `unexpected text at column ${this.#at - this.#lineStart + 1}`
        : 'it ends too early';
    throw new SourceError(`is not valid JSON: ${cause}`, { line: this.#line });
  }
}
