import type * as Toml from 'smol-toml';
import { KeyPool } from '../../layers/key-pool.js';
import type { TreeNode } from '../../layers/layer.js';
import { countOf, replaceEach } from '../../layers/long-text.js';
import { SourceError } from '../../layers/source-error.js';

/* eslint-disable no-control-regex -- TOML forbids them */
const GAP = /[ \t\n]+|\r\n|#[^\0-\x08\n-\x1f\x7f]*/y;
const CONTROL = /[\0-\x08\n-\x1f\x7f]/;
const CONTROL_IN_LINES = /[\0-\x08\v\f\x0e-\x1f\x7f]|\r(?!\n)/;
const LINE_END = /[ \t]*(?:#[^\0-\x08\n-\x1f\x7f]*)?(?:\r?\n|$)/y;
/* eslint-enable no-control-regex */
const SPACE = /[ \t]+/y;
const LINE_BREAK = /\r?\n/y;
const BARE_KEY = /[\w-]+/y;
const BARE_VALUE = /(?:\d{4}-\d\d-\d\d (?=\d))?[^ \t\r\n,\]}#]+/y;
const PLAIN_NUMBER = /^(?:0|-?[1-9]\d{0,14})(?:\.\d+)?$/;
const ESCAPE = /\\(?:(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8})|([ \t]*\r?\n[ \t\r\n]*)|[^])/g;
const ESCAPED: Partial<Record<string, string>> = {
  '\\b': '\b',
  '\\t': '\t',
  '\\n': '\n',
  '\\f': '\f',
  '\\r': '\r',
  '\\e': '\x1b',
  '\\"': '"',
  '\\\\': '\\',
};

/** Reads the keys, scalars and punctuation of TOML text. */
export class TomlScanner {
  #at = 0;
  readonly #keys = new KeyPool();

  constructor(
    private readonly text: string,
    private readonly toml: typeof Toml,
  ) {}

  /** Skips space, line breaks and comments, and tells whether any text is left. */
  skipGap(): boolean {
    while (this.#match(GAP));
    return this.#at < this.text.length;
  }

  takes(mark: string): boolean {
    if (!this.text.startsWith(mark, this.#at)) return false;
    this.#at += mark.length;
    return true;
  }

  endLine(): void {
    if (this.#match(LINE_END) === undefined) this.refuse('there is unexpected text after a value');
  }

  /** One level of a dotted key, with the space around it. */
  key(): string {
    this.skipSpace();
    const key = this.#match(BARE_KEY) ?? this.#string(false) ?? this.refuse('a key is missing');
    this.skipSpace();
    return this.#keys.share(key);
  }

  skipSpace(): void {
    this.#match(SPACE);
  }

  scalar(key: string): TreeNode {
    const quoted = this.#string(true);
    if (quoted !== undefined) return { key, value: quoted };
    const text = this.#match(BARE_VALUE) ?? this.refuse('invalid value');
    if (text === 'true' || text === 'false') return { key, value: text === 'true' };
    const value = PLAIN_NUMBER.test(text) ? Number(text) : this.#numberOrDate(text);
    if (typeof value === 'bigint') return { key, value };
    return /\d/.test(text) ? { key, value, text } : { key, value, inexact: true };
  }

  /** The text may be a secret, so the message gives only its line. */
  refuse(cause: string): never {
    const line = countOf('\n', this.text.slice(0, this.#at)) + 1;
    throw new SourceError(`is not valid TOML: ${cause}`, { line });
  }

  #numberOrDate(text: string): unknown {
    if (!/^[\w+-]/.test(text)) this.refuse('invalid value');
    try {
      return this.toml.parse(`v=${text}`, { integersAsBigInt: 'asNeeded' }).v;
    } catch {
      return this.refuse('invalid value');
    }
  }

  #string(mayHaveLines: boolean): string | undefined {
    const quote = this.text[this.#at];
    if (quote !== '"' && quote !== "'") return undefined;
    const hasLines = mayHaveLines && this.takes(quote.repeat(3));
    if (hasLines) this.#match(LINE_BREAK);
    else this.#at++;
    const closer = hasLines ? quote.repeat(3) : quote;
    const end = this.#endOfString(closer);
    const written = this.text.slice(this.#at, end);
    if ((hasLines ? CONTROL_IN_LINES : CONTROL).test(written))
      this.refuse('a string is not closed, or has a control character');
    const hasEscapes = quote === '"' && written.includes('\\');
    const value = hasEscapes ? replaceEach(written, ESCAPE, this.#unescape) : written;
    this.#at = end + closer.length;
    return value;
  }

  #endOfString(closer: string): number {
    const { text } = this;
    let end = text.indexOf(closer, this.#at);
    while (closer[0] === '"' && isEscaped(text, end)) end = text.indexOf(closer, end + 1);
    if (end < 0) this.refuse('unfinished string');
    // Up to two quotes before the closing three belong to the string.
    const last = closer.length === 3 ? end + 2 : end;
    while (end < last && text[end + 3] === closer[0]) end++;
    return end;
  }

  readonly #unescape = ([escape, digits, lineBreak]: RegExpExecArray): string => {
    if (lineBreak) return '';
    if (!digits) return ESCAPED[escape] ?? this.refuse('unrecognised escape sequence');
    const code = parseInt(digits.slice(1), 16);
    if (code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
      this.refuse('invalid unicode escape');
    return String.fromCodePoint(code);
  };

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.text)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }
}

function isEscaped(text: string, at: number): boolean {
  let first = at;
  while (text[first - 1] === '\\') first--;
  return (at - first) % 2 === 1;
}
