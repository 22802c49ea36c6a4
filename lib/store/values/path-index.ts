import { flatten } from '../../layers/names.js';
import { type Binding, prefixOf } from '../load/plan.js';
import { fieldNamesOf, propertiesOf } from './field-names.js';

/** Narrows many classes down to those that may have a value at a path. */
export class PathIndex<T extends { readonly binding: Binding }> {
  /** By what a path into the class begins with. */
  readonly #byStart = new Map<string, number[]>();
  readonly #byName = new Map<string, number[]>();
  readonly #items: T[] = [];

  constructor(items: Iterable<T> = []) {
    for (const item of items) this.add(item);
  }

  add(item: T): void {
    const { binding } = item;
    const position = this.#items.push(item) - 1;
    const prefix = prefixOf(binding).join('');
    const starts = prefix ? [prefix] : ['', ...propertiesOf(binding.config)];
    for (const start of starts) file(this.#byStart, flatten(start), position);
    for (const name of fieldNamesOf(binding).keys()) file(this.#byName, name, position);
  }

  /** In the order in which they were added. */
  near(path: string): T[] {
    const letters = flatten(path);
    const positions = new Set(this.#byName.get(letters));
    for (let length = letters ? 1 : 0; length <= letters.length; length++) {
      for (const at of this.#byStart.get(letters.slice(0, length)) ?? []) positions.add(at);
    }
    return [...positions].sort((a, b) => a - b).map((at) => this.#items[at]);
  }
}

function file(index: Map<string, number[]>, key: string, position: number): void {
  const positions = index.get(key);
  if (positions) positions.push(position);
  else index.set(key, [position]);
}
