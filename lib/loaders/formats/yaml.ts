import type * as Yaml from 'yaml';
import { checkHeap } from '../../layers/heap.js';
import type { TreeNode } from '../../layers/layer.js';
import { MAX_DEPTH, TOO_DEEP } from '../../layers/limits.js';
import { replaceEach } from '../../layers/long-text.js';
import { SourceError } from '../../layers/source-error.js';
import { YamlBatches } from './yaml-batches.js';
import { joinComments } from './yaml-comments.js';
import { lighten } from './yaml-composing.js';
import { readInPieces, type ScalarToken } from './yaml-scalars.js';
import { YamlTreeBuilder } from './yaml-tree.js';

/** The parser's own messages can quote the text, which may be a secret. */
const CAUSES: Partial<Record<Yaml.ErrorCode, string>> = {
  BAD_DQ_ESCAPE: 'a backslash in double quotes starts no known escape; use single quotes',
  BAD_INDENT: 'the indentation is wrong, or a bracket is not closed',
  BAD_SCALAR_START: 'a value starts with a reserved character; put it in quotes',
  BLOCK_AS_IMPLICIT_KEY: 'a value holds ": " without quotes, or the indentation is wrong',
  MISSING_CHAR: 'a closing quote, bracket, colon, comma or space is missing',
  MULTILINE_IMPLICIT_KEY: 'a key lacks its colon, or the indentation is wrong',
  TAB_AS_INDENT: 'it is indented with a tab; use spaces',
  TAG_RESOLVE_FAILED: 'a value starts with an unknown !tag; put it in quotes if it is text',
  UNEXPECTED_TOKEN: 'there is unexpected text',
};

/** Up to this length, what the yaml package takes is no concern. */
const LONGEST_SMALL_TEXT = 8 * 1024;

type Schema = 'core' | 'failsafe';
type LineAt = (offset: number) => number;

export function parseYaml(source: string, warn: (message: string, line: number) => void): TreeNode {
  const yaml = require('yaml') as typeof Yaml;
  const lines = new yaml.LineCounter();
  const lineAt: LineAt = (offset) => lines.linePos(offset).line;
  const builder = new YamlTreeBuilder(yaml, lineAt, warn);
  const takeScalar = (token: ScalarToken): void =>
    builder.addScalar(
      token.offset,
      readInPieces(yaml, token, (code, offset) => refuse(code, lineAt(offset))),
    );
  function* lightened(tokens: Iterable<Yaml.CST.Token>): Generator<Yaml.CST.Token> {
    for (const token of tokens) {
      if (token.type === 'document' && isLarge(source)) lighten(token, takeScalar);
      yield token;
    }
  }
  const batches = new YamlBatches((value, depth) => {
    const document: Yaml.CST.Token = { type: 'document', offset: value.offset, start: [], value };
    const [{ contents }] = compose(yaml, lightened([document]), 'core', lineAt);
    builder.addBatch(contents as Yaml.YAMLMap | Yaml.YAMLSeq, depth);
  });
  const tokens = lightened(tokenize(yaml, source, lines, batches));
  const documents = compose(yaml, tokens, 'core', lineAt);
  const filled = documents.filter(({ contents }) => !yaml.isScalar(contents) || contents.source);
  if (filled.length > 1) {
    throw new SourceError('holds more than one YAML document', {
      line: lineAt(filled[1].range[0]),
      hint: 'give each document a file of its own',
    });
  }
  return builder.build(filled.at(0)?.contents);
}

/** The documents of a file, within the limits. Under `failsafe` the caller judges the tags. */
export function composeYaml(
  source: string,
  schema: Schema,
): { documents: Yaml.Document.Parsed[]; lineAt: LineAt } {
  const yaml = require('yaml') as typeof Yaml;
  const lines = new yaml.LineCounter();
  const lineAt: LineAt = (offset) => lines.linePos(offset).line;
  return { documents: compose(yaml, tokenize(yaml, source, lines), schema, lineAt), lineAt };
}

function compose(
  yaml: typeof Yaml,
  tokens: Iterable<Yaml.CST.Token>,
  schema: Schema,
  lineAt: LineAt,
): Yaml.Document.Parsed[] {
  // The composer's check for repeated keys takes quadratic time; the tree builder has its own.
  const options = { uniqueKeys: false, merge: false, schema };
  const documents = [...new yaml.Composer(options).compose(tokens, true, 0)];
  for (const { errors, warnings } of documents) {
    const fault = [...errors, ...warnings].find(({ code, name }) =>
      code === 'TAG_RESOLVE_FAILED' ? schema === 'core' : name === 'YAMLParseError',
    );
    if (fault) refuse(fault.code, lineAt(fault.pos[0]));
  }
  return documents;
}

function refuse(code: Yaml.ErrorCode, line: number): never {
  const cause = CAUSES[code] ?? code.toLowerCase().replaceAll('_', ' ');
  throw new SourceError(`is not valid YAML: ${cause}`, { line });
}

function isLarge(source: string): boolean {
  return source.length > LONGEST_SMALL_TEXT;
}

/** Parses step by step, to refuse deep nesting and a full heap while that is still possible. */
function* tokenize(
  yaml: typeof Yaml,
  source: string,
  lines: Yaml.LineCounter,
  batches?: YamlBatches,
): Generator<Yaml.CST.Token> {
  // The parser takes a lone CR for text, where YAML makes it a line break.
  const text = replaceEach(source, /\r(?!\n)/g, () => '\n');
  const parser = new yaml.Parser(lines.addNewLine);
  lines.addNewLine(0);
  const lexemes = new yaml.Lexer().lex(text);
  for (const lexeme of isLarge(source) ? joinComments(text, lexemes, lines.addNewLine) : lexemes) {
    yield* parser.next(lexeme);
    batches?.afterLexeme(lexeme, parser.stack);
    if (isLarge(source)) checkHeap(batches?.bytesToCome);
    // The stack also holds the document and the scalar in hand.
    if (parser.stack.length > MAX_DEPTH + 2) {
      throw new SourceError(TOO_DEEP, { line: lines.lineStarts.length });
    }
  }
  yield* parser.end();
}
