import { expect, it } from '@jest/globals';
import { project, runNode } from '../support/process.js';

/** Prints how many items or characters arrived, or the first issue. */
const MAIN = `
  const { loadConfigSync, Nested } = require('classconf/core');
  class Row { port = 0; }
  class App { list = ['']; map = {}; rows = []; text = ''; }
  Nested(() => Row)(App.prototype, 'rows');
  try {
    const app = loadConfigSync({ providers: [App], loaders: [process.argv[2]] }).get(App);
    console.log(Math.max(...Object.values(app).map((v) => v.length ?? Object.keys(v).length)));
  } catch (error) {
    console.log(error.issues[0].message);
  }`;

const series = (count: number, item: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => item(1e6 + n)).join('');

async function outcomeOf(file: string, text: string, before = ''): Promise<string> {
  const cwd = project({ 'main.cjs': before + MAIN, [file]: text });
  const { code, stdout } = await runNode(['--max-old-space-size=64', 'main.cjs', file], { cwd });
  return code === 0 ? stdout.trim() : 'the process ended';
}

it.each<[string, string, () => string]>([
  ['TOML tables', 'a.toml', () => series(600_000, (n) => `[map.k${n}]\n`)],
  ['dotenv keys', '.env', () => series(400_000, (n) => `MAP__K${n}=value\n`)],
  ['exported dotenv keys', '.env', () => series(400_000, (n) => `export MAP__K${n}=x\n`)],
  ['a dotenv list', '.env', () => `LIST=${'ab,'.repeat(3e6)}`],
  ['JSON in a variable', '.env', () => `MAP__A=[${'{},'.repeat(3e6)}{}]`],
])('a heap of 64 MB refuses too much of %s', async (_, file, text) => {
  expect(await outcomeOf(file, text())).toBe("is too large for this process's heap of 64 MB");
});

it.each<[string, string, () => string, number]>([
  [
    'many short lists',
    'a.json',
    () => `{"map":{${series(400, (n) => `"k${n}":[${'1,'.repeat(500)}],`)}}}`,
    400,
  ],
  ['TOML rows', 'a.toml', () => '[[rows]]\nport = 1\n'.repeat(30_000), 30_000],
  ['non-ASCII values', '.env', () => series(64_000, (n) => `MAP__K${n}=значение\n`), 64_000],
  ['keys that nothing reads', '.env', () => `TEXT=ab\n${series(150_000, (n) => `K${n}=x\n`)}`, 2],
  ['a TOML string', 'a.toml', () => `text = "${'ab\\n'.repeat(2e6)}"`, 6e6],
  ['a JSON string', 'a.json', () => `{"text":"${'ab\\n'.repeat(2e6)}"}`, 6e6],
  ['a YAML string', 'a.yaml', () => `text: "${'ab\\n'.repeat(2e6)}"`, 6e6],
  ['a YAML block of text', 'a.yaml', () => `text: |\n${'  ab\n'.repeat(1e6)}`, 3e6],
  ['a dotenv string', '.env', () => `TEXT="${'ab\\n'.repeat(2e6)}"`, 6e6],
])('a heap of 64 MB holds %s', async (_, file, text, count) => {
  expect(await outcomeOf(file, text())).toBe(String(count));
});

it('names a fault on the last of millions of lines', async () => {
  const text = `{${'  \n'.repeat(3e6)}x}`;
  expect(await outcomeOf('a.json', text)).toContain('is not valid JSON');
});

it('does not refuse a small file because the app has filled the heap', async () => {
  const ballast = 'globalThis.ballast = Array.from({ length: 49 }, () => Array(2 ** 17).fill(0));';
  const text = `list:\n${'  - a\n'.repeat(900)}`;
  expect(await outcomeOf('a.yaml', text, ballast)).toBe('900');
});
