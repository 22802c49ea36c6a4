import type { TreeNode, VariableStyle } from '../../layers/layer.js';
import { checkRoom } from '../../layers/room.js';
import { onDemand } from '../../on-demand.js';
import { keyOfVariable } from '../variables.js';

const audit = onDemand<typeof import('./dotenv-audit.js')>(() => require('./dotenv-audit.js'));

// Typographic quotes and every other character past ASCII are left to the audit.
// eslint-disable-next-line no-control-regex -- these are what it leaves out
const UNQUOTED = /[^\0- #"'`\x7f-\uffff](?:[^\0-\x1f#"'`\x7f-\uffff]*[^\0- #"'`\x7f-\uffff])?/
  .source;
const QUOTED = /"([^"\\\r\n\u2028\u2029]*)"|'([^'\\\r\n\u2028\u2029]*)'/.source;
/** A line with only one reading: blank, a comment, or `NAME=value` with no escape or stray mark. */
const PLAIN_LINE = new RegExp(
  `(?:([A-Za-z][\\w.-]*)=(?:(${UNQUOTED})|${QUOTED})?(?: +#.*)?|#.*)?(?:\\r?\\n|$)`,
  'y',
);

/** The values are those that the dotenv package reads, which a test holds for plain lines too. */
export function parseDotenv(
  text: string,
  warn: (message: string, line: number) => void,
  style: VariableStyle = { prefix: '', separator: '__' },
): TreeNode {
  const children: TreeNode[] = [];
  const add = (label: string, value: string, line?: number, quote?: string): void => {
    checkRoom(children.length);
    const key = keyOfVariable(label, style);
    if (key) children.push({ key, label, value, line, quote });
  };

  const labels = new Set<string>();
  for (let at = 0, line = 1; at < text.length; line++) {
    PLAIN_LINE.lastIndex = at;
    const found = PLAIN_LINE.exec(text);
    if (!found || labels.has(found[1])) {
      children.length = 0;
      labels.clear();
      audit().readAnyDotenv(text, warn, add);
      break;
    }
    at = PLAIN_LINE.lastIndex;
    if (found[1] === undefined) continue;
    labels.add(found[1]);
    const quote = found[3] !== undefined ? '"' : found[4] !== undefined ? "'" : '';
    add(found[1], found[2] ?? found[3] ?? found[4] ?? '', line, quote);
  }
  return { key: '', children };
}
