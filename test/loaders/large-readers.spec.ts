import { describe, expect, it } from '@jest/globals';
import { parse as parseDotenv } from 'dotenv';
import { parse as parseToml } from 'smol-toml';
import { parse as parseYaml } from 'yaml';
import { bind, failure, load } from '../support/load.js';

async function valueIn(file: string, text: string): Promise<unknown> {
  const { store } = await load(class {}, { files: { [file]: text } });
  return store.value('v');
}

describe('a large TOML file', () => {
  const PADDING = `\n#${'-'.repeat(70_000)}`;

  it.each([
    'v = [1, -0, +1, 1.10, 1e3, 1_000, 0x1F, 0o7, 0b1, inf, nan, 9007199254740993, true, false]',
    'v = [1979-05-27, 1979-05-27 07:32:00Z, 1979-05-27T00:32:00-07:00, 07:32:00.5]',
    String.raw`v = ["", "a\"b\\", "\b\t\n\f\r\e\x41\u00e9\U0001F600", 'c:\n', "# ]"]`,
    `v = ["""\r\na\\ \n  b "" c"""", '''\n'a\\''''']`,
    'v = [ # why\r\n  [], [[1], {}],\n  { a.b = 1, a.c = [2],\n "d e" = {} , },\n]',
    '[v]\nb = 1\n2 = 2\n1 = 3\n\'\' = 4\n a . "b.c" = 5 # why',
    '[v.a.b]\nc = 1\n[v]\nd = 2\n[ v.a ]\ne = 3',
    '[[v]]\na = 1\n[v.b]\nc = 2\n[[v.d]]\n[[v]]\n[[v.d]]\ne.f = 3\n[v.d.e.g]',
    `[v]\n${Array.from({ length: 40 }, (_, n) => `k${n % 20}.k${n} = ${n}`).join('\n')}`,
  ])('has the values of a small one: %j', async (text) => {
    const [small, large] = [await valueIn('a.toml', text), await valueIn('a.toml', text + PADDING)];
    expect(small).toBeDefined();
    expect(large).toEqual(small);
    expect(Object.keys(large as object)).toEqual(Object.keys(small as object));
  });

  it.each([
    'a = 1\na = 2',
    '[a]\n[a]',
    '[a]\n[[a]]',
    '[[a]]\n[a]',
    'a.b = 1\n[a]',
    'a = {}\n[a.b]',
    'a = []\n[[a]]',
    'a = { b = 1 }\na.c = 2',
    '[a.b.c]\n[a]\nb.d = 1',
    '\na = 01',
    '\na = 1 2',
    '\na = [1 2]',
    '\na = "\\q"',
    '\na = "\\ud800"',
    '\na = "b\nc"',
    '\na = 1 # \x01',
    '\na',
    '\n[a',
  ])('is refused at the line where smol-toml refuses it: %j', async (text) => {
    const { issues } = await failure(class {}, { files: { 'a.toml': text + PADDING } });
    const line = text.startsWith('[a.b.c]') ? 3 : 2;
    expect(() => parseToml(text + PADDING)).toThrow(expect.objectContaining({ line }));
    expect(issues).toMatchObject([
      { origin: `a.toml:${line}`, message: expect.stringContaining('is not valid TOML') },
    ]);
  });

  it.each([`a = ${'['.repeat(99)}`, `[${'a.'.repeat(99)}a]`, `${'a.'.repeat(99)}a = 1`])(
    'is held to the limit of depth, case %#',
    async (text) => {
      const { issues } = await failure(class {}, { files: { 'a.toml': text + PADDING } });
      expect(issues[0].message).toContain('limit of 64 levels');
    },
  );

  it('gives a text field the spelling of a number', async () => {
    class App {
      version = '';
    }
    const files = { 'a.toml': `version = 1.10${PADDING}` };
    expect((await bind(App, { files })).version).toBe('1.10');
  });
});

describe('a long YAML scalar', () => {
  const lines = (line: string) => `${line}\n\n  x \n    x\n  `.repeat(1500);

  it.each([
    ['in double quotes', `"${lines(String.raw`a\\\"\u00e9\n \ `)}\\\n  z"`],
    ['in single quotes', `'${lines("a''''b")}z'`],
    ['without quotes', `${lines("a'b")}z`],
    ...['|', '|+', '>', '>-', '>1'].map((mark) => [`after ${mark}`, `${mark}\n  ${lines('a')}\n`]),
    ['with a tag', `!!str |\n  ${lines('a')}`],
  ])('is read as the yaml package reads it: %s', async (_, scalar) => {
    const text = `v:\n a: &a ${scalar.replaceAll('\n ', '\n  ')}\n b: *a`;
    expect(await valueIn('a.yaml', text)).toEqual(parseYaml(text).v);
  });

  it('names the line of a bad escape', async () => {
    const files = { 'a.yaml': `v: "${'abc\n '.repeat(5000)}\\q"` };
    expect((await failure(class {}, { files })).issues).toMatchObject([{ origin: 'a.yaml:5001' }]);
  });
});

it('reads the values and lines around long runs of YAML comments', async () => {
  const run = (indent: string) => `${indent}# a: b\r\n\n`.repeat(500);
  const text = `${run('')}v:\n${run('  ')}  a: |\n${run('   ')}${run('')}  b: [1, ${run(' ')}   2]\n${run('')}`;
  expect(await valueIn('a.yaml', text)).toEqual(parseYaml(text).v);
  const { issues } = await failure(class {}, { files: { 'a.yaml': `${text}w: @` } });
  expect(issues).toMatchObject([{ origin: `a.yaml:${text.split('\n').length}` }]);
});

describe('a long dotenv value', () => {
  const LONG = `"${String.raw`a\n\r\\n\"b`.repeat(9000)}"`;

  it.each([
    ['alone', `V=${LONG}\r\nW=1`],
    ['before a later value', `V=${LONG}\nV=1`],
    ['on a line that dotenv takes for the value above', `V:\nW=${LONG}`],
  ])('is read as the dotenv package reads it: %s', async (_, text) => {
    class App {
      v = '';
    }
    const { v } = await bind(App, { files: { '.env': text } });
    expect(v).toBe(parseDotenv(text, { fast: true }).V);
  });
});
