import type * as Yaml from 'yaml';
import { needHeap } from '../../layers/heap.js';
import { countOf } from '../../layers/long-text.js';
import type { ScalarParts } from './yaml-tree.js';

export type ScalarToken = Yaml.CST.FlowScalar | Yaml.CST.BlockScalar;

const PIECE_LENGTH = 4096;
/** What the yaml package takes for each character in double quotes, and for each line. */
const BYTES_PER_CHARACTER = 32;
const BYTES_PER_LINE = 200;
/** Stands at a cut end of a piece, so that nothing there is trimmed or folded. */
const GUARD = 'x';
const QUOTES: Partial<Record<ScalarToken['type'], string>> = {
  'double-quoted-scalar': '"',
  'single-quoted-scalar': "'",
};
/** One character or escape. */
const UNITS: Partial<Record<ScalarToken['type'], RegExp>> = {
  'double-quoted-scalar': /\\(?:x..|u.{4}|U.{8}|.)|[^\\]{1,64}/sy,
  'single-quoted-scalar': /''|[^']{1,64}/y,
};

/** Whether the yaml package would take many times the scalar's size to read it. */
export function isCostly({ type, source }: ScalarToken): boolean {
  return source.length > PIECE_LENGTH && (type === 'double-quoted-scalar' || source.includes('\n'));
}

/** Is called before the yaml package reads a scalar whole. */
export function needScalarRoom({ type, source }: ScalarToken): void {
  const isByCharacter = type === 'double-quoted-scalar';
  needHeap(
    isByCharacter ? source.length * BYTES_PER_CHARACTER : countOf('\n', source) * BYTES_PER_LINE,
  );
}

/**
 * A long scalar, which the yaml package reads a piece at a time.
 *
 * @param onFault gets an error's code, and its offset in the file
 */
export function readInPieces(
  yaml: typeof Yaml,
  token: ScalarToken,
  onFault: (code: Yaml.ErrorCode, offset: number) => never,
): ScalarParts {
  const { source, type } = token;
  const quote = QUOTES[type] ?? '';
  const indent = type === 'block-scalar' ? indentOf(source) : undefined;
  const texts: string[] = [];
  let style: Yaml.Scalar.Type | undefined;
  for (let start = 0, end; start < source.length; start = end) {
    end = indent === undefined ? flowCut(token, start) : blockCut(source, start, indent);
    const head = start ? `${indent ?? quote}${GUARD}` : '';
    const tail = end < source.length ? GUARD + quote : '';
    const piece = {
      ...token,
      source: head + source.slice(start, end) + tail,
      offset: token.offset + start - head.length,
    };
    needScalarRoom(piece);
    const read = yaml.CST.resolveAsScalar(piece, true, (at, code) => onFault(code, at));
    const { value } = read;
    style = read.type ?? undefined;
    texts.push(value.slice(head ? value.indexOf(GUARD) + 1 : 0, lastGuard(value, tail)));
  }
  return { value: texts.join(''), type: style };
}

function lastGuard(value: string, tail: string): number {
  return tail ? value.lastIndexOf(GUARD) : value.length;
}

/** The spaces before a block's first text. */
function indentOf(source: string): string {
  const first = source.search(/[^ \r\n]/);
  return source.slice(source.lastIndexOf('\n', first) + 1, Math.max(first, 0));
}

/** Before the text of a line that is indented like the first, since others fold differently. */
function blockCut(source: string, start: number, indent: string): number {
  const line = new RegExp(`\\n {${indent.length}}(?=\\S)`, 'g');
  line.lastIndex = start + PIECE_LENGTH;
  return line.test(source) ? line.lastIndex : source.length;
}

/** Before a character that is no space, and not inside an escape. */
function flowCut({ source, type }: ScalarToken, start: number): number {
  const unit = UNITS[type] ?? /.{1,64}/sy;
  unit.lastIndex = start || 1;
  while (unit.test(source) && unit.lastIndex < source.length - 1) {
    const at = unit.lastIndex;
    if (at >= start + PIECE_LENGTH && /\S/.test(source[at])) return at;
  }
  return source.length;
}
