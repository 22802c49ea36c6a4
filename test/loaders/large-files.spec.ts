import { describe, expect, it } from '@jest/globals';
import { IsString } from 'class-validator';
import { parse } from 'yaml';
import { Nested } from 'classconf/core';
import { failure, load } from '../support/load.js';

const series = (count: number, line: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => line(n)).join('\n');

it('cuts a report of many like problems short, and keeps every issue', async () => {
  class Item {
    @IsString() host: string;
    port = 0;
  }
  class App {
    @Nested(() => Item) items: Item[];
  }
  const items = Array.from({ length: 3000 }, (_, n) => ({ port: n === 2999 ? 'x' : 1 }));
  const { issues, message } = await failure(App, {
    files: { 'a.json': JSON.stringify({ items }) },
  });
  expect(issues).toHaveLength(3001);
  expect(message.match(/3001 problems|items\.\d+\.\w+ {2}|and \d+ more/g)).toEqual([
    '3001 problems',
    ...Array.from({ length: 10 }, (_, n) => `items.${n}.host  `),
    'and 2990 more',
    'items.2999.port  ',
  ]);
});

describe('a long YAML block', () => {
  class Item {
    port = 0;
  }
  class App {
    @Nested(() => Item, { map: true }) v: Record<string, Item>;
  }
  const FORMS = [
    (n: number) => `  k${n}: ${n} # why`,
    (n: number) => `\n  # about it\n  k${n}:\n    - a\n    # between\n    - b: ${n}\n      c: x`,
    (n: number) => `  k${n}: |\n    one\n\n    two ${n}\n`,
    (n: number) => `  k${n}: { a: [1, 2],\n    b: "x\n    y" }`,
    (n: number) => `  ? k${n}\n  : folded\n    text`,
  ];
  const mixed = (from: number) => series(1700, (n) => FORMS[n % FORMS.length](from + n));

  it.each([
    ['a map', `v:\n${mixed(0)}`],
    ['a list', `v:\n${series(1700, (n) => `- n: ${n}\n  # note\n  list:\n  - ${n}`)}`],
    [
      'blocks in blocks',
      `v:\n${series(600, (n) => `  - ${n % 299 ? n : `\n${mixed(n).replace(/^/gm, '   ')}`}`)}`,
    ],
    ['an anchor halfway', `v:\n${mixed(0)}\n  a: &a { k1: 0, z: 1 }\n  <<: *a\n${mixed(2000)}`],
    [
      'brackets',
      `v: [${series(1700, (n) => `{ a: ${n} }, b, k: [${n}], # c`)}\n ]`.replaceAll('\n', '\n '),
    ],
    ['Windows line endings', `v:\n${mixed(0)}`.replaceAll('\n', '\r\n')],
  ])('is read as the yaml package reads it: %s', async (_, text) => {
    const { store } = await load(class {}, { files: { 'a.yaml': text } });
    expect(store.value('v')).toEqual(parse(text, { merge: true, uniqueKeys: false }).v);
  });

  it.each([
    ['  k3: { port: 1 }', 'repeats the key on line 5'],
    ['  bad: { port: x }', 'is not a number'],
    ['  bad: @x', 'starts with a reserved character'],
  ])('names the line of a fault: %j', async (line, message) => {
    const text = `v:\n${series(2000, (n) => (n === 700 ? line : `  k${n}: { port: 1 }`))}`;
    const { issues } = await failure(App, { files: { 'a.yaml': text } });
    expect(issues).toMatchObject([
      { origin: 'a.yaml:702', message: expect.stringContaining(message) },
    ]);
  });
});
