import { describe, expect, it } from '@jest/globals';
import { IsObject } from 'class-validator';
import { directoryLoader, Nested } from 'classconf/core';
import { bind, failure } from '../support/load.js';
import { project, runNode } from '../support/process.js';

const MIB = 2 ** 20;
const series = (count: number, line: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => line(n + 1)).join('\n');
const DEPTH = 'limit of 64 levels';

const CASES: [file: string, content: string, refusal: string][] = [
  ['big.env', 'A='.padEnd(10 * MIB + 1, 'x'), 'limit of 10 MiB'],
  ['deep.json', '{"a":'.repeat(65) + '1' + '}'.repeat(65), DEPTH],
  ['abyss.json', '['.repeat(9 * MIB), DEPTH],
  ['deep.yaml', series(66, (n) => `${' '.repeat(n)}a:`), DEPTH],
  ['abyss.yaml', '['.repeat(9 * MIB), DEPTH],
  ['dashes.yaml', '- '.repeat(4 * MIB), DEPTH],
  ['aliased.yaml', `a0: &a0 x\n${series(70, (n) => `a${n}: &a${n} [*a${n - 1}]`)}`, DEPTH],
  ['deep.toml', `[${'a.'.repeat(100_000)}a]`, DEPTH],
  ['abyss.toml', `a = ${'['.repeat(9 * MIB)}`, DEPTH],
  ['deep.env', `MAP${'__A'.repeat(100_000)}=1`, DEPTH],
  ['embedded.env', `MAP=${'{"a":'.repeat(100_000)}`, DEPTH],
  ['index.env', 'LIST__4000000000=x', 'limit of 10,000'],
  [
    'laughs.yaml',
    `a0: &a0 [x]\n${series(30, (n) => `a${n}: &a${n} [${`*a${n - 1},`.repeat(9)}]`)}`,
    'that YAML aliases may add',
  ],
  [
    'long.yaml',
    `a: &a ${'x'.repeat(MIB)}\nlist: [${'*a,'.repeat(1000)}]`,
    'that YAML aliases may add',
  ],
  [
    'laughs.env',
    `A0=xxxxxxxxxx\n${series(40, (n) => `A${n}=${`\${A${n - 1}}`.repeat(9)}`)}`,
    'limit of 10 MiB that ${...} may add',
  ],
  ['chain.env', `${series(10_000, (n) => `A${n}=\${A${n + 1}}`)}\nA10001=x`, DEPTH],
  ['nested.env', `A=${'${B:-'.repeat(100_000)}${'}'.repeat(100_000)}`, DEPTH],
];

it('refuses each excess by name, in a 256 MB heap', async () => {
  const main = `
    const classconf = require('classconf/core');
    class App { map = {}; list = ['']; }
    const loaders = { env: 'dotenvLoader', json: 'jsonFileLoader', yaml: 'yamlFileLoader', toml: 'tomlFileLoader' };
    (async () => {
      for (const file of process.argv.slice(2)) {
        const loader = classconf[loaders[file.split('.')[1]]](file, { expand: true });
        const issues = await classconf.checkConfig({ providers: [App], loaders: [loader] });
        console.log(file, issues[0]?.message);
      }
    })();`;
  const cwd = project({ 'main.cjs': main, ...Object.fromEntries(CASES) });
  const { code, stdout, stderr } = await runNode(
    ['--max-old-space-size=256', 'main.cjs', ...CASES.map(([file]) => file)],
    { cwd },
  );
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout.trim().split('\n')).toEqual(
    CASES.map(([, , refusal]) => expect.stringContaining(refusal)),
  );
});

const items = (mib: number, item: (id: string) => string) =>
  series(Math.floor((mib * MIB) / item('item-1000000').length), (n) => item(`item-${1e6 + n}`));

it.each([
  ['a.json', `{"list":[${items(6, (id) => `"${id}",`)}]}`, 'loaded'],
  ['a.yaml', `map:\n${items(5.5, (id) => `  ${id}: value`)}`, 'loaded'],
  ['.env', `LIST=${items(8, (id) => `${id},`).replaceAll('\n', '')}`, 'loaded'],
  ['a.json', `{"list":[${'1,'.repeat(5e6)}]}`, "too large for this process's heap of 256 MB"],
  ['a.yaml', `list: [${'1,'.repeat(5e6)}]`, "too large for this process's heap of 256 MB"],
])('does not run out of a 256 MB heap on %s, case %#', async (file, content, outcome) => {
  const main = `class App { map = {}; list = ['']; }
    require('classconf/core').checkConfig({ providers: [App], loaders: ['${file}'] })
      .then((issues) => console.log(issues[0]?.message ?? 'loaded'));`;
  const cwd = project({ 'main.cjs': main, [file]: content });
  const { code, stdout } = await runNode(['--max-old-space-size=256', 'main.cjs'], { cwd });
  expect([code, stdout]).toEqual([0, expect.stringContaining(outcome)]);
});

it('accepts what is just within the limits', async () => {
  class App {
    map = {};
    text = '';
    list = [''];
  }
  const files = {
    'a.json': '{"map":'.repeat(64) + '1' + '}'.repeat(64),
    'a.yaml': `${series(64, (n) => `${' '.repeat(n)}map:`)} 2`,
    '.env': 'TEXT='.padEnd(10 * MIB, 'x'),
    'list.env': series(10_000, (n) => `LIST__${n}=x`),
  };
  const { map, text, list } = await bind(App, { files });
  expect([JSON.stringify(map), text.length, list.length]).toEqual([
    '{"map":'.repeat(63) + '2' + '}'.repeat(63),
    10 * MIB - 5,
    10_001,
  ]);
});

it('refuses a cyclic object, and a class that requires itself', async () => {
  class Endless {
    @Nested(() => Endless) next: object;
  }
  const cyclic: Record<string, unknown> = {};
  cyclic.self = cyclic;
  const { issues } = await failure(Endless, { loaders: [() => cyclic] });
  expect(issues.map(({ message }) => message)).toEqual([
    expect.stringContaining(DEPTH),
    expect.stringContaining(DEPTH),
  ]);
});

describe('prototype keys', () => {
  class Inner {
    a = 1;
  }
  class App {
    @IsObject() map: Record<string, any> = {};
    @Nested(() => Inner) inner: Inner;
  }
  const attack = '{"__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":1}}}';
  const json = `{"map":${attack},"inner":${attack},${attack.slice(1)}`;
  const keys = ['', 'map.', 'inner.'].flatMap((at) => [
    `${at}__proto__.polluted`,
    `${at}constructor.prototype.polluted`,
  ]);
  const flat = keys.map((key) => `${key}=1`).join('\n');

  it.each([
    ['JSON', { files: { 'a.json': json } }],
    ['YAML', { files: { 'a.yaml': json } }],
    ['TOML', { files: { 'a.toml': flat } }],
    ['dotenv', { files: { '.env': flat } }],
    [
      'the environment',
      { env: { MAP: attack, INNER: attack, MAP__constructor__prototype__polluted: '1' } },
    ],
    ['a function', { loaders: [() => JSON.parse(json)] }],
    [
      'a directory',
      {
        files: Object.fromEntries(keys.map((key) => [`d/${key.replaceAll('.', '/')}`, '1'])),
        loaders: [directoryLoader('d')],
      },
    ],
  ])('do no harm from %s', async (_, setup) => {
    const config = await bind(App, setup);
    for (const object of [{}, config, config.map, config.inner, new Inner()])
      expect('polluted' in object).toBe(false);
    expect([config.constructor, config.inner.constructor, Object.keys(config.map)]).toEqual([
      App,
      Inner,
      ['constructor'],
    ]);
  });
});
