import { entriesOf } from '../../layers/plain-tree.js';

/** The values inside a list, set, map or plain object. A list is not copied, as it may be huge. */
export function itemsOf(value: unknown): readonly unknown[] | undefined {
  return Array.isArray(value) ? value : entriesOf(value)?.map(([, item]) => item);
}
