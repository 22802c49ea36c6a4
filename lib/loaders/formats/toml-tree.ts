// smol-toml takes some 400 bytes for each key, in one call that cannot be stopped. For large files,
// this builds the layer's tree directly, and is tested against it.
import type * as Toml from 'smol-toml';
import type { TreeNode } from '../../layers/layer.js';
import { checkDepth } from '../../layers/limits.js';
import { checkNodeRoom } from '../../layers/tree-room.js';
import { TomlScanner } from './toml-scanner.js';

/** A table with more keys than this gets an index. */
const MOST_KEYS_SEARCHED = 16;
const ARRAY_INDEX = /^(?:0|[1-9]\d{0,9})$/;
const REDEFINED = 'trying to redefine an already defined table or value';

/** What made a table, which decides what may add to it. Nothing may add to an inline one. */
type Maker =
  'header' | 'longer header' | 'list header' | 'longer list header' | 'dotted key' | 'value';

interface Table extends TreeNode {
  children: TreeNode[];
  readonly isList: boolean;
  maker: Maker;
  byKey: Map<string, TreeNode> | undefined;
}

export function tomlTree(text: string, toml: typeof Toml): TreeNode {
  return new TomlReader(new TomlScanner(text, toml)).document();
}

class TomlReader {
  #nodes = 0;

  constructor(private readonly scanner: TomlScanner) {}

  document(): TreeNode {
    const { scanner } = this;
    const root = newTable('', 'header');
    let [table, depth] = [root, 0];
    scanner.takes('\ufeff');
    while (scanner.skipGap()) {
      if (scanner.takes('[')) [table, depth] = this.#header(root);
      else this.#assignment(table, depth);
      scanner.endLine();
    }
    finish(root);
    return root;
  }

  /** The table that `[a.b]` or `[[a.b]]` opens. */
  #header(root: Table): [Table, depth: number] {
    const { scanner } = this;
    const isList = scanner.takes('[');
    let [parent, depth, key] = [root, 1, scanner.key()];
    for (; scanner.takes('.'); key = scanner.key()) {
      parent = this.#tableIn(parent, key, isList ? 'longer list header' : 'longer header');
      checkDepth((depth += parent.isList ? 2 : 1));
      if (parent.isList) parent = parent.children.at(-1) as Table;
    }
    if (!scanner.takes(isList ? ']]' : ']')) scanner.refuse('a table header is not closed');
    checkDepth(isList ? ++depth : depth);
    const maker = isList ? 'list header' : 'longer header';
    const table = this.#tableIn(parent, key, maker);
    const isImplied = !isList && table.maker === 'longer list header';
    if (table.maker !== maker && !isImplied) scanner.refuse(REDEFINED);
    if (isList) return [this.#add(table, newTable(String(table.children.length), 'header')), depth];
    table.maker = 'header';
    return [table, depth];
  }

  #assignment(table: Table, tableDepth: number): void {
    const { scanner } = this;
    let [parent, depth, key] = [table, tableDepth + 1, scanner.key()];
    for (; scanner.takes('.'); key = scanner.key()) {
      checkDepth(++depth);
      parent = this.#tableIn(parent, key, 'dotted key');
      if (parent.maker !== 'dotted key' && parent.maker !== 'longer list header')
        scanner.refuse(REDEFINED);
    }
    if (!scanner.takes('=')) scanner.refuse('a key has no = after it');
    if (childOf(parent, key)) scanner.refuse(REDEFINED);
    scanner.skipSpace();
    this.#add(parent, this.#value(key, depth));
  }

  #value(key: string, depth: number): TreeNode {
    const { scanner } = this;
    checkDepth(depth);
    const isList = scanner.takes('[');
    if (!isList && !scanner.takes('{')) return scanner.scalar(key);
    const table = newTable(key, 'value', isList);
    const closer = isList ? ']' : '}';
    for (let mayGoOn = true; ; mayGoOn = scanner.takes(',')) {
      if (!scanner.skipGap()) scanner.refuse(`unfinished ${isList ? 'array' : 'table'}`);
      if (scanner.takes(closer)) break;
      if (!mayGoOn) scanner.refuse('expected comma or end of structure');
      if (isList) this.#add(table, this.#value(String(table.children.length), depth + 1));
      else this.#assignment(table, depth);
      scanner.skipGap();
    }
    finish(table);
    const { children } = table;
    return isList ? { key, isList, children } : { key, children };
  }

  /** The table under this key, which is made if the key is new. */
  #tableIn(parent: Table, key: string, maker: Maker): Table {
    const child = childOf(parent, key) ?? this.#add(parent, newTable(key, maker));
    return isTable(child) ? child : this.scanner.refuse(REDEFINED);
  }

  #add<Child extends TreeNode>(parent: Table, child: Child): Child {
    checkNodeRoom(++this.#nodes);
    // `push` reserves 17 places, which is most of a small table.
    if (parent.children.length < 4) parent.children = parent.children.concat(child);
    else parent.children.push(child);
    parent.byKey?.set(child.key, child);
    return child;
  }
}

function newTable(key: string, maker: Maker, isList = maker === 'list header'): Table {
  return { key, isList, children: [], maker, byKey: undefined };
}

function isTable(node: TreeNode): node is Table {
  return 'maker' in node;
}

function childOf(table: Table, key: string): TreeNode | undefined {
  const { children } = table;
  if (children.length <= MOST_KEYS_SEARCHED) return children.find((child) => child.key === key);
  return (table.byKey ??= new Map(children.map((child) => [child.key, child]))).get(key);
}

/** Drops the indexes, and gives keys the order that they have in smol-toml's objects. */
function finish(table: Table): void {
  table.byKey = undefined;
  if (!table.isList && table.children.some(({ key }) => ARRAY_INDEX.test(key)))
    table.children.sort((a, b) => orderOf(a) - orderOf(b));
  for (const child of table.children) if (isTable(child)) finish(child);
}

/** An object lists its integer keys first. */
function orderOf({ key }: TreeNode): number {
  return Math.min(ARRAY_INDEX.test(key) ? Number(key) : Infinity, 2 ** 32 - 1);
}
