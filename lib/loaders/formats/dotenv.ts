import type * as Dotenv from 'dotenv';
import type { TreeNode, VariableStyle } from '../../layers/layer.js';
import { keyOfVariable } from '../variables.js';
import { auditDotenv } from './dotenv-audit.js';

let dotenv: typeof Dotenv | undefined;

/** The values are dotenv's own reading. The audit adds lines, and warns of what dotenv loses. */
export function parseDotenv(
  text: string,
  warn: (message: string, line: number) => void,
  style: VariableStyle = { prefix: '', separator: '__' },
): TreeNode {
  dotenv ??= require('dotenv') as typeof Dotenv;
  // The default parser is a regular expression that takes quadratic time on some files.
  const values = dotenv.parse(text, { fast: true });
  const lines = auditDotenv(text, warn);
  const children: TreeNode[] = [];
  for (const label of Object.keys(values)) {
    const key = keyOfVariable(label, style);
    if (key) children.push({ key, label, value: values[label], line: lines.get(label) });
  }
  return { key: '', children };
}
