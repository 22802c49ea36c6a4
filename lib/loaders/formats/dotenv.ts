import type * as Dotenv from 'dotenv';
import type { TreeNode, VariableStyle } from '../../layers/layer.js';
import { onDemand } from '../../on-demand.js';
import { keyOfVariable } from '../variables.js';
import { auditDotenv } from './dotenv-audit.js';

const heap = onDemand<typeof import('../../layers/heap.js')>(() => require('../../layers/heap.js'));

/** Characters. A shorter file cannot fill the heap. */
const LARGE_FILE = 256 * 1024;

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
  const assignments = auditDotenv(text, warn);
  const children: TreeNode[] = [];
  for (const label of Object.keys(values)) {
    if (text.length > LARGE_FILE) heap().checkHeap();
    const key = keyOfVariable(label, style);
    const { line, quote } = assignments.get(label) ?? {};
    if (key) children.push({ key, label, value: values[label], line, quote });
  }
  return { key: '', children };
}
