// Code laid out as Prettier does with the settings of a new Nest app: 80 columns, single quotes.
const WIDTH = 80;
const INDENT = '  ';
const WIDE =
  /\p{Emoji_Presentation}|[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]/gu;
/** What would end the literal, or hide in it from a reviewer. */
const NEEDS_ESCAPE = /[\\\p{C}\p{Zl}\p{Zp}]/gu;
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Any text as a string literal. */
export function quote(text: string): string {
  const mark = text.split("'").length > text.split('"').length ? '"' : "'";
  const escaped = text.replace(
    NEEDS_ESCAPE,
    (character) => ESCAPES[character] ?? `\\u{${character.codePointAt(0)!.toString(16)}}`,
  );
  return mark + escaped.replaceAll(mark, `\\${mark}`) + mark;
}

/** Whether a line fits at this depth of indentation. */
export function fits(line: string, depth: number): boolean {
  const columns = [...line.replace(/[\u0300-\u036f]/g, '').replace(WIDE, '..')].length;
  return depth * INDENT.length + columns <= WIDTH;
}

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => line && INDENT + line);
}

/** Items between brackets: on one line if they fit, else one on each. */
export function list(
  open: string,
  items: readonly string[],
  close: string,
  depth: number,
): string[] {
  const space = open.endsWith('{') ? ' ' : '';
  const line = open + space + items.join(', ') + space + close;
  if (!items.length || fits(line, depth)) return [line];
  return [open, ...indent(items.map((item) => `${item},`)), close];
}

export function importOf(names: Iterable<string>, from: string): string[] {
  const sorted = [...names].sort((a, b) => a.localeCompare(b, 'en'));
  const close = `} from ${quote(from)};`;
  // Prettier never breaks the import of a single name.
  if (sorted.length === 1) return [`import { ${sorted[0]} ${close}`];
  return list('import {', sorted, close, 0);
}

/** A class member's decorator that takes prose, which is wrapped between words. */
export function proseDecorator(name: string, text: string): string[] {
  const pieces = [''];
  if (fits(`${quote(text)},`, 2)) return list(`@${name}(`, [quote(text)], ')', 1);
  for (const word of text.split(/(?<= )/)) {
    const last = pieces.length - 1;
    if (!pieces[last] || fits(`${quote(pieces[last] + word)} +`, 3)) pieces[last] += word;
    else pieces.push(word);
  }
  const [first, ...rest] = pieces.map((piece, at) => quote(piece) + (pieces[at + 1] ? ' +' : ','));
  return [`@${name}(`, ...indent([first, ...indent(rest)]), ')'];
}
