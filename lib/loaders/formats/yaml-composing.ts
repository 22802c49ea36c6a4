import type * as Yaml from 'yaml';
import { checkHeap } from '../../layers/heap.js';
import { isCostly, needScalarRoom, type ScalarToken } from './yaml-scalars.js';

/** A shorter collection is let go soon enough with the one that holds it. */
const FEWEST_ITEMS_RELEASED = 8;

/**
 * Prepares the tokens of a large document for the composer, which runs in one call: it is to let
 * go of tokens as it passes them, to stop at a full heap, and to be spared long scalars.
 *
 * @param takeScalar reads a long scalar, which the composer then gets as an empty one
 */
export function lighten(
  holder: Yaml.CST.Document | Yaml.CST.CollectionItem,
  takeScalar: (token: ScalarToken) => void,
): void {
  const { value } = holder;
  if (!value) return;
  if ('items' in value) {
    for (const item of value.items) lighten(item, takeScalar);
    if (value.items.length >= FEWEST_ITEMS_RELEASED) value.items = releasing(value.items);
  } else if (isScalar(value) && isCostly(value)) {
    const props = [...holder.start, ...(('sep' in holder && holder.sep) || [])];
    // A tag such as !!binary needs the text, and a document is judged by whether it has any.
    if ('type' in holder || props.some(({ type }) => type === 'tag')) return needScalarRoom(value);
    takeScalar(value);
    holder.value = emptied(value);
  }
}

/** An empty scalar of the same length, from which the composer works out where the next key is. */
function emptied(token: ScalarToken): Yaml.CST.FlowScalar {
  const { offset, indent, source } = token;
  const header = 'props' in token ? token.props : [];
  const length = header.reduce(
    (sum, part) => sum + ('source' in part ? part.source.length : 0),
    source.length,
  );
  const padding = { type: 'space', offset, indent, source: ' '.repeat(length - 2) } as const;
  const end = [...(('end' in token && token.end) || []), padding];
  return { type: 'single-quoted-scalar', offset, indent, source: "''", end };
}

function isScalar(token: Yaml.CST.Token): token is ScalarToken {
  return token.type.endsWith('scalar');
}

/** Reading an item drops the one before it. */
function releasing<Item>(items: unknown[]): Item[] {
  return new Proxy(items, {
    get(target, key): unknown {
      if (typeof key === 'string' && Number(key) > 0) {
        target[Number(key) - 1] = undefined;
        checkHeap();
      }
      return Reflect.get(target, key);
    },
  }) as Item[];
}
