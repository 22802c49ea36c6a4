import { expect, it } from '@jest/globals';
import { ConfigKey, Configuration, dotenvLoader } from 'classconf/core';
import { parse } from 'dotenv';
import fc from 'fast-check';
import { bind, load } from '../support/load.js';
import { randomCases } from '../support/random-cases.js';

class Pair {
  a = 'unset';
  b = 'unset';
}

const PEM = '-----BEGIN KEY-----\nMIIB+x/Y\nQUJD==\n-----END KEY-----';

it.each([
  ['export A=1', '1'],
  ['  A = spaced out  ', 'spaced out'],
  ['A=pa$$word${X}', 'pa$$word${X}'],
  ['A="pa#ss" # note', 'pa#ss'],
  ["A=it's # note", "it's"],
  ['A= # note', ''],
  ['A="a\\nb"', 'a\nb'],
  [`A="${PEM}"`, PEM],
  [`A='${PEM.replaceAll('\n', '\r\n')}'`, PEM],
])('reads %j in silence', async (text, a) => {
  const { config, warnings } = await load(Pair, { files: { '.env': text } });
  expect([config.a, warnings]).toEqual([a, []]);
});

it.each([
  ['\nA=pa#ss', 'pa', /^\.env:2 has an unquoted value that is cut at its #/],
  ['A=#fff', '', /^\.env:1 has an unquoted value that is cut at its #/],
  ['A="open\nB=2', '"open', /^\.env:1 has an unclosed quote/],
  ['A="open\nB=2"', 'open\nB=2', /^\.env:1 may have an unclosed quote/],
  ['A=1\njust words', '1', /^\.env:2 is ignored/],
  ['set A=1', 'unset', /^\.env:1 is ignored/],
  ['A=1\n\nA=2', '2', /^\.env:3 sets the same variable as line 1/],
  ['A=“x”', '“x”', /^\.env:1 has typographic quotes/],
  ['A="C:\\new"', 'C:\new', /^\.env:1 has a Windows path/],
])("keeps dotenv's reading of %j, and warns", async (text, a, warning) => {
  const { config, warnings } = await load(Pair, { files: { '.env': text } });
  expect([config.a, warnings]).toEqual([a, [expect.stringMatching(warning)]]);
});

it('counts lines past a multi-line value', async () => {
  const { store } = await load(Pair, { files: { '.env': `# key\nA="${PEM}"\nB=1` } });
  expect(store.explain().map(({ origin }) => origin)).toEqual(['.env:2', '.env:6']);
});

it('takes a prefix', async () => {
  const loaders = [dotenvLoader('.env', { prefix: 'APP' })];
  expect(await bind(Pair, { files: { '.env': 'APP_A=1\nB=2' }, loaders })).toEqual({
    a: '1',
    b: 'unset',
  });
});

it('takes a separator and jsonParse', async () => {
  @Configuration('app')
  class Untyped {
    @ConfigKey() value;
  }
  const loaders = [dotenvLoader('.env', { separator: '--', jsonParse: false })];
  expect((await bind(Untyped, { files: { '.env': 'APP--VALUE=5' }, loaders })).value).toBe('5');
});

it('reads plain lines as it does when another line needs the dotenv package', async () => {
  const piece = fc.constantFrom(...'xx1 =$:/\\#"\'`é\t', ' #', '\\n');
  const text = fc.array(piece, { maxLength: 5 }).map((parts) => parts.join(''));
  const value = fc.tuple(fc.constantFrom('', '', '"', "'"), text, fc.constantFrom('', '', ' # c'));
  const line = value.map(([quote, inner, comment]) => quote + inner + quote + comment);
  const gap = fc.constantFrom('\n', '\r\n', '\n\n# "note\n');
  const read = async (dotenv: string) => {
    const { store, warnings } = await load(Pair, { files: { '.env': dotenv } });
    return [store.explain(), warnings];
  };
  await fc.assert(
    fc.asyncProperty(line, gap, line, async (a, between, b) => {
      const dotenv = `A=${a}${between}B=${b}\n`;
      expect(await read(dotenv)).toEqual(await read(`${dotenv}export ZZZZZZ=1`));
    }),
    { seed: 1, numRuns: randomCases(600) },
  );
});

it("gives the values of dotenv's default parser", async () => {
  const pieces = fc.constantFrom(
    '\nA=',
    '\nB=',
    'x',
    ' ',
    '"',
    "'",
    '`',
    '#',
    '\\',
    '\\n',
    '\n',
    '=',
    '$',
  );
  await fc.assert(
    fc.asyncProperty(fc.array(pieces, { maxLength: 10 }), async (parts) => {
      const { A = 'unset', B = 'unset' } = parse(parts.join(''));
      const { config, warnings } = await load(Pair, { files: { '.env': parts.join('') } });
      if (!warnings.length) expect(config).toEqual({ a: A, b: B });
    }),
    { seed: 1, numRuns: randomCases(300) },
  );
});
