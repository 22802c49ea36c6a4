/** A node of a manifest that knows its line. Asking for what is not there gives an absent item. */
export class Item {
  /** A scalar as it was written. */
  text?: string;
  /** The scalar has neither quotes nor `!!str`, so it may mean a number, a boolean or null. */
  isPlain = false;
  tag?: string;
  map?: Map<string, Item>;
  list?: Item[];
  /** The keys that the map spells more than once. */
  repeated?: string[];

  constructor(
    readonly file: string,
    readonly line: number,
  ) {}

  get origin(): string {
    return `${this.file}:${this.line}`;
  }

  /** Absent, or written as null. */
  get isEmpty(): boolean {
    if (this.map || this.list) return false;
    return this.text === undefined || (this.isPlain && /^(|~|null|Null|NULL)$/.test(this.text));
  }

  /** The text of a scalar that is not null. */
  get string(): string | undefined {
    return this.isEmpty ? undefined : this.text;
  }

  get items(): readonly Item[] {
    return this.list ?? [];
  }

  get entries(): [string, Item][] {
    return [...(this.map ?? [])];
  }

  at(...keys: string[]): Item {
    return keys.reduce<Item>(
      (item, key) => item.map?.get(key) ?? new Item(item.file, item.line),
      this,
    );
  }
}
