// One large file in a small heap:
// node --expose-gc --max-old-space-size=256 memory.cjs '{"shape":…,"mib":…}'
const { appendFileSync, writeFileSync } = require('node:fs');

const ITEMS_PER_WRITE = 10_000;
/** Each item of a long text reads as this. */
const LINE = 'abc\n';
const id = (n) => `item-${1e6 + n}`;
const FILES = {
  'a JSON list': {
    name: 'a.json',
    head: '{"list":[',
    item: (n) => `"${id(n)}",`,
    tail: ']}',
    sizes: [5.6, 9.9],
  },
  'a JSON list of one-digit numbers': {
    name: 'a.json',
    head: '{"list":[',
    item: () => '1,',
    tail: ']}',
    sizes: [9.9],
  },
  'YAML keys': {
    name: 'a.yaml',
    head: 'map:\n',
    item: (n) => `  ${id(n)}: value\n`,
    sizes: [5.3, 9.9],
  },
  'a YAML list in brackets': {
    name: 'a.yaml',
    head: 'list: [',
    item: (n) => `${id(n)},`,
    tail: ']',
    sizes: [9.9],
  },
  'a TOML list': {
    name: 'a.toml',
    head: 'list = [',
    item: (n) => `"${id(n)}",`,
    tail: ']',
    sizes: [9.9],
  },
  'a dotenv list': { name: '.env', head: 'LIST=', item: (n) => `${id(n)},`, sizes: [7.5, 9.9] },
  'dotenv keys': { name: '.env', head: '', item: (n) => `MAP__${id(n)}=value\n`, sizes: [9.9] },
  'dotenv keys with export and two lines': {
    name: '.env',
    head: '',
    item: (n) => `export MAP__${id(n)}="a\nb"\n`,
    sizes: [9.9],
  },
  'dotenv keys that nothing reads': {
    name: '.env',
    head: '',
    item: (n) => `OTHER_${1e6 + n}=value\n`,
    isUnread: true,
    sizes: [9.9],
  },
  'JSON in a variable': {
    name: '.env',
    head: 'LIST=[',
    item: (n) => `"${id(n)}",`,
    tail: ']',
    sizes: [9.9],
  },
  'JSON keys with non-ASCII text': {
    name: 'a.json',
    head: '{"map":{',
    item: (n) => `"${id(n)}":"значение",`,
    tail: '}}',
    sizes: [9.9],
  },
  'TOML tables': {
    name: 'a.toml',
    head: '',
    item: (n) => `[map.${id(n)}]\nport = 1\n`,
    sizes: [5, 9.9],
  },
  'a TOML array of tables, as classes': {
    name: 'a.toml',
    head: '',
    item: (n) => `[[rows]]\nhost = "${id(n)}"\nport = 1\n`,
    sizes: [3, 9.9],
  },
  'TOML inline tables, as classes': {
    name: 'a.toml',
    head: 'rows = [',
    item: (n) => `{ host = "${id(n)}", port = 1 },`,
    tail: ']',
    sizes: [9.9],
  },
  'one TOML string with escapes': {
    name: 'a.toml',
    head: 'text = "',
    item: () => 'abc\\n',
    tail: '"',
    sizes: [9.9],
  },
  'one YAML string with escapes': {
    name: 'a.yaml',
    head: 'text: "',
    item: () => 'abc\\n',
    tail: '"',
    sizes: [9.9],
  },
  'one YAML block of text': {
    name: 'a.yaml',
    head: 'text: |\n',
    item: () => '  abc\n',
    sizes: [9.9],
  },
  'one dotenv value with escapes': {
    name: '.env',
    head: 'TEXT="',
    item: () => 'abc\\n',
    tail: '"',
    sizes: [9.9],
  },
};

/** A little at a time, so that a small heap can write it too. Gives the number of items. */
function write({ name, head, item, tail = '' }, mib) {
  const count = Math.floor((mib * 2 ** 20) / Buffer.byteLength(item(0)));
  writeFileSync(name, head);
  for (let from = 0; from < count; from += ITEMS_PER_WRITE) {
    const length = Math.min(ITEMS_PER_WRITE, count - from);
    appendFileSync(name, Array.from({ length }, (_, n) => item(from + n)).join(''));
  }
  appendFileSync(name, tail);
  return count;
}

async function measure({ shape, mib }) {
  const { name, isUnread } = FILES[shape];
  const count = write(FILES[shape], mib);
  globalThis.gc();
  const { loadConfig, Nested } = require('classconf/core');
  class Row {
    host = '';
    port = 0;
  }
  class App {
    list = [''];
    map = {};
    rows = [];
    text = '';
  }
  Nested(() => Row)(App.prototype, 'rows');
  const begin = performance.now();
  const outcome = await loadConfig({ providers: [App], loaders: [name] }).then(
    (store) => {
      if (isUnread) return 'loads';
      const { list, map, rows, text } = store.get(App);
      const lines = text.length / LINE.length;
      const found = Math.max(list.length, Object.keys(map).length, rows.length, lines);
      if (found !== count) throw new Error(`${found} of ${count} values arrived`);
      return `loads ${count.toLocaleString('en')} values`;
    },
    (error) => {
      if (!error.message.includes("too large for this process's heap")) throw error;
      return 'refused as too large';
    },
  );
  return { outcome, ms: performance.now() - begin };
}

module.exports = { FILES };
if (require.main === module) {
  measure(JSON.parse(process.argv[2])).then((result) => console.log(JSON.stringify(result)));
}
