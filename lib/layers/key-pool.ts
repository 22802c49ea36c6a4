const MOST_KEYS = 1024;

/** Lets the rows of a long list share the strings of their keys. */
export class KeyPool {
  readonly #keys = new Map<string, string>();

  share(key: string): string {
    const known = this.#keys.get(key);
    if (known !== undefined) return known;
    if (this.#keys.size === MOST_KEYS) this.#keys.clear();
    this.#keys.set(key, key);
    return key;
  }
}
