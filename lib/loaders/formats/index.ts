import { extname } from 'node:path';
import type { TreeNode, VariableStyle } from '../../layers/layer.js';
import { SHORT_LIST } from '../../layers/room.js';
import { SourceError } from '../../layers/source-error.js';
import { onDemand } from '../../on-demand.js';
import { parseDotenv } from './dotenv.js';

const yaml = onDemand<typeof import('./yaml.js')>(() => require('./yaml.js'));
const toml = onDemand<typeof import('./toml.js')>(() => require('./toml.js'));
const json = onDemand<typeof import('../../layers/json-tree.js')>(() =>
  require('../../layers/json-tree.js'),
);
const treeRoom = onDemand<typeof import('../../layers/tree-room.js')>(() =>
  require('../../layers/tree-room.js'),
);
const causes = onDemand<typeof import('./hidden-causes.js')>(() => require('./hidden-causes.js'));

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

export function formatOfPath(path: string): Format {
  return EXTENSIONS[extname(path).toLowerCase()] ?? 'dotenv';
}

/** A whole document as a tree. An empty document is an empty tree. */
export function parseDocument(text: string, format: Format, options: ParseOptions): TreeNode {
  let root: TreeNode;
  try {
    root = PARSERS[format](text, options);
  } catch (error) {
    throw error instanceof SourceError ? causes().withHiddenCause(error, text, format) : error;
  }
  if (root.isList || root.value != null) {
    const found = root.isList ? 'a list' : 'a single value';
    throw new SourceError(`must hold keys with values, but holds ${found}`, { line: root.line });
  }
  if (text.length > 64 * SHORT_LIST) treeRoom().needTreeRoom(root);
  return { key: '', children: root.children ?? [] };
}

function isBlankJson(text: string): boolean {
  const token = /\s+|\/\/.*|\/\*[^]*?\*\//y;
  let at = 0;
  while (token.test(text)) at = token.lastIndex;
  return at === text.length;
}
