import { isUtf8 } from 'node:buffer';
import { jsonTree } from '../../layers/json-tree.js';
import { Layer, type TreeNode } from '../../layers/layer.js';
import { SourceError } from '../../layers/source-error.js';
import type { SourceContext } from '../loader.js';

/** A password may start with a brace, but hardly with a quoted key and its colon. */
const MEANT_AS_JSON = /^\s*\{\s*"[^"]*"\s*:/;
/** What is left of JSON when a shell has removed its quotes. */
const LIKE_JSON = /^\s*\{[^:]*:[^]*\}\s*$/;

type Warn = (message: string) => void;

/** One secret of a secret store: a JSON object's keys, or plain text, below the keys of `into`. */
export function secretLayer(
  name: string,
  bytes: Buffer,
  into: readonly string[],
  context: SourceContext,
): Layer {
  if (!isUtf8(bytes)) {
    throw new SourceError('is binary data, not UTF-8 text', { hint: 'store it as base64 text' });
  }
  const warn: Warn = (message) => context.warn(`${name} ${message}`);
  const text = bytes.toString();
  const children = keysIn(text, warn);
  if (!children && !into.length) {
    throw new SourceError('is not a JSON object, so its text needs a field', {
      hint: "store a JSON object, or name the field, as in into: 'database.password'",
    });
  }
  if (children?.length === 0) warn('has no keys');

  let root: TreeNode = children ? { key: '', children } : { key: '', value: text };
  // An emptied secret stays an empty layer, which a reload refuses.
  if (children?.length !== 0) {
    for (const key of into.toReversed()) root = { key: '', children: [{ ...root, key }] };
  }
  root.children?.forEach(markSecret);
  // Plain text is meant for one field. As a file's key, it is reported if no field takes it.
  const kind = children ? 'stored' : 'file';
  // A console's key/value editor stores every value as text, also a list or a number.
  return new Layer(name, root, { kind, jsonParse: true });
}

/** The keys of a JSON object; `undefined` for any other text. */
function keysIn(text: string, warn: Warn): TreeNode[] | undefined {
  // Editors on Windows start a file with a byte order mark, which trimming removes.
  const json = text.trim();
  if (!json.startsWith('{')) return undefined;
  try {
    return jsonTree(json, () => warn('has a key twice; the later value is used')).children ?? [];
  } catch (error) {
    if (!(error instanceof SourceError) || MEANT_AS_JSON.test(json)) throw error;
    if (LIKE_JSON.test(json)) {
      warn('looks like JSON without its double quotes, and is taken as plain text; check it');
    }
    return undefined;
  }
}

function markSecret(node: TreeNode): void {
  node.secret = true;
  // A secret is no file, so a line number would lead nowhere.
  node.line = undefined;
  node.children?.forEach(markSecret);
}
