import type * as Yaml from 'yaml';
import { MAX_DEPTH, TOO_DEEP } from '../../layers/limits.js';
import { SourceError } from '../../layers/source-error.js';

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

export function composeYaml(
  source: string,
  schema: 'failsafe',
): { documents: Yaml.Document.Parsed[]; lineAt: (offset: number) => number } {
  const yaml = require('yaml') as typeof Yaml;
  // The parser takes a lone CR for text, where YAML makes it a line break.
  const text = source.replace(/\r(?!\n)/g, '\n');
  const lines = new yaml.LineCounter();
  const lineAt = (offset: number): number => lines.linePos(offset).line;
  // The composer's check for repeated keys takes quadratic time; the tree builder has its own.
  const composer = new yaml.Composer({ uniqueKeys: false, merge: false, schema });
  const documents = [...composer.compose(tokenize(yaml, text, lines), true, text.length)];

  for (const { errors } of documents) {
    const fault = errors.at(0);
    if (!fault) continue;
    const cause = CAUSES[fault.code] ?? fault.code.toLowerCase().replaceAll('_', ' ');
    throw new SourceError(`is not valid YAML: ${cause}`, { line: lineAt(fault.pos[0]) });
  }
  return { documents, lineAt };
}

/** Parses step by step, to refuse deep nesting before it has used up the memory. */
function* tokenize(
  yaml: typeof Yaml,
  text: string,
  lines: Yaml.LineCounter,
): Generator<Yaml.CST.Token> {
  const parser = new yaml.Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new yaml.Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // The stack also holds the document and the scalar in hand.
    if (parser.stack.length > MAX_DEPTH + 2) {
      throw new SourceError(TOO_DEEP, { line: lines.lineStarts.length });
    }
  }
  yield* parser.end();
}
