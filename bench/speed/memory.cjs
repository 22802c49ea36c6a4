// One large file in a small heap: node --max-old-space-size=256 memory.cjs '{"shape":…,"mib":…}'.
const { writeFileSync } = require('node:fs');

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
};

async function measure({ shape, mib }) {
  const { name, head, item, tail = '' } = FILES[shape];
  const count = Math.floor((mib * 2 ** 20) / item(0).length);
  writeFileSync(name, head + Array.from({ length: count }, (_, n) => item(n)).join('') + tail);
  globalThis.gc();
  const { loadConfig } = require('classconf/core');
  class App {
    list = [''];
    map = {};
  }
  const begin = performance.now();
  const outcome = await loadConfig({ providers: [App], loaders: [name] }).then(
    (store) => {
      const { list, map } = store.get(App);
      const found = Math.max(list.length, Object.keys(map).length);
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
