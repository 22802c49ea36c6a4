import { extname } from 'node:path';
import type { TreeNode, VariableStyle } from '../../layers/layer.js';
import { SourceError } from '../../layers/source-error.js';
import { onDemand } from '../../on-demand.js';
import { parseDotenv } from './dotenv.js';

const yaml = onDemand<typeof import('./yaml.js')>(() => require('./yaml.js'));
const toml = onDemand<typeof import('./toml.js')>(() => require('./toml.js'));
const json = onDemand<typeof import('../../layers/json-tree.js')>(() =>
  require('../../layers/json-tree.js'),
);

export type Format = 'dotenv' | 'json' | 'yaml' | 'toml';

interface ParseOptions {
  readonly warn: (message: string, line: number) => void;
  readonly variables?: VariableStyle;
}

/** In the order in which `profileLoader` reads them. */
export const EXTENSIONS: Readonly<Record<string, Format | undefined>> = {
  '.json': 'json',
  '.jsonc': 'json',
  '.toml': 'toml',
  '.yml': 'yaml',
  '.yaml': 'yaml',
  '.env': 'dotenv',
};

const PARSERS: Record<Format, (text: string, options: ParseOptions) => TreeNode> = {
  dotenv: (text, { warn, variables }) => parseDotenv(text, warn, variables),
  json: (text, { warn }) => (isBlankJson(text) ? { key: '' } : json().jsonTree(text, warn)),
  yaml: (text, { warn }) => yaml().parseYaml(text, warn),
  toml: (text) => toml().parseToml(text),
};

const LOOKALIKES = [
  [/[\u00a0\u202f]/, 'a no-break space; type a plain one'],
  [/[\u200b\ufeff]/, 'an invisible character; type it again'],
  [/[\u201c\u201d\u2018\u2019]/, 'typographic quotes; type plain ones'],
] as const;

export function formatOfPath(path: string): Format {
  return EXTENSIONS[extname(path).toLowerCase()] ?? 'dotenv';
}

/** A whole document as a tree. An empty document is an empty tree. */
export function parseDocument(text: string, format: Format, options: ParseOptions): TreeNode {
  let root: TreeNode;
  try {
    root = PARSERS[format](text, options);
  } catch (error) {
    throw error instanceof SourceError ? withLookalikeHint(error, text) : error;
  }
  if (root.isList || root.value != null) {
    const found = root.isList ? 'a list' : 'a single value';
    throw new SourceError(`must hold keys with values, but holds ${found}`, { line: root.line });
  }
  return { key: '', children: root.children ?? [] };
}

/** A line copied from a web page or a word processor looks right, so the fault needs naming. */
function withLookalikeHint(error: SourceError, text: string): SourceError {
  const { line, hint } = error.details;
  if (!line || hint) return error;
  const written = text.split('\n', line)[line - 1] ?? '';
  const found = LOOKALIKES.find(([pattern]) => pattern.test(written));
  return found ? new SourceError(error.message, { line, hint: `the line has ${found[1]}` }) : error;
}

function isBlankJson(text: string): boolean {
  const token = /\s+|\/\/.*|\/\*[^]*?\*\//y;
  let at = 0;
  while (token.test(text)) at = token.lastIndex;
  return at === text.length;
}
