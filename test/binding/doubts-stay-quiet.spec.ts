import { describe, expect, it } from '@jest/globals';
import { IsInt, IsString } from 'class-validator';
import { loadConfigSync, Secret } from 'classconf/core';
import fc from 'fast-check';
import { isolated, load } from '../support/load.js';
import { randomCases } from '../support/random-cases.js';

class App {
  @Secret() @IsString() text = '';
  @IsInt() number = 0;
  @IsString({ each: true }) list: string[] = [];
}

const PEM = '-----BEGIN PUBLIC KEY-----\nMFkwEwYH\n-----END PUBLIC KEY-----\n';

it.each([
  ...['Hi {{name}}', '{{message}}', 'Hello ${name}', '{{ a }} and {{ b }}', '%s [%d]', '<br>'],
  ...['pa$$word', '$2b$10$abc', 'p#ss', '#ff8800', '#alerts', 'Press # to go on', 'US$ 5'],
  ...['{"a":"b \\"c\\""}', '{"a":null}', '["a", "b"]', PEM, 'None', 'none', 'nullable', '0042'],
  ...['"Shop" <hi@shop.test>', '<hi@shop.test>', "'self'", "'self' 'unsafe-inline'", '*/5 * * * *'],
  ...[
    'https://a.test/#/b@c',
    'https://a.test:8443/#me@x',
    'vault:8200',
    'C:\\temp\\$x',
    'CHANGELOG',
  ],
  ...['the word undefined', 'می\u200cخواهم', '👩\u200d💻', '^\\d+\\$?$', 'Zoë'],
])('the real variable %j draws no doubt', async (TEXT) => {
  const { config, warnings } = await load(App, { env: { TEXT } });
  expect([config.text, warnings]).toEqual([TEXT, []]);
});

it.each([
  { NUMBER: ' 80\r' },
  { NUMBER: '08' },
  { NUMBER: '0o644' },
  { LIST: ' a, b\n' },
  { LIST: 'a,\nb' },
  { LIST: '[\n"a ",\n"b"\n]' },
  { LIST: "'self','unsafe-inline'" },
])('%j draws no doubt, since it is read as meant', async (env) => {
  expect((await load(App, { env })).warnings).toEqual([]);
});

it.each([
  ['.env', 'TEXT="> "'],
  ['.env', 'TEXT="abc\\n"'],
  ['.env', "TEXT='ab\\$cd'"],
  ['.env', 'TEXT="# Title"'],
  ['.env', 'TEXT=\'"quoted"\''],
  ['.env', 'TEXT=abc  # why\r\n'],
  ['a.yaml', 'text: " abc "'],
  ['a.yaml', 'text: |\n  one\n  two\n'],
  ['a.json', '{ "text": "abc\\n" }'],
  ['a.toml', 'text = " abc"'],
])('%s with %j draws no doubt', async (name, text) => {
  expect((await load(App, { files: { [name]: text } })).warnings).toEqual([]);
});

describe('random ordinary values draw no doubt:', () => {
  const bytes = fc.uint8Array({ minLength: 12, maxLength: 64 }).map((each) => Buffer.from(each));
  const printable = [...Array(94).keys()].map((n) => String.fromCharCode(33 + n));
  // fast-check favours short and repetitive text, so the characters come from its uniform stream.
  const password = fc
    .noBias(fc.array(fc.constantFrom(...printable), { minLength: 12, maxLength: 40 }))
    .map((characters) => characters.join(''))
    .filter((text) => !/^(["']).*\1$/.test(text));
  const encoding = fc.constantFrom('hex', 'base64', 'base64url');

  it.each<[string, fc.Arbitrary<string>]>([
    ['keys', fc.tuple(bytes, encoding).map(([key, as]) => key.toString(as))],
    ['UUIDs', fc.uuid()],
    ['passwords', password],
    ['web addresses', fc.webUrl({ withQueryParameters: true, withFragments: true })],
    [
      'connection strings',
      fc
        .tuple(password, fc.domain())
        .map(([secret, host]) => `postgres://app:${encodeURIComponent(secret)}@${host}:5432/db`),
    ],
    ['mail addresses', fc.emailAddress()],
    ['sentences', fc.lorem({ mode: 'sentences' })],
    ['JSON', fc.dictionary(fc.lorem(), fc.oneof(fc.lorem(), fc.integer())).map(JSON.stringify)],
  ])('%s', (_, values) => {
    const quiet = fc.property(values, (TEXT) => {
      const { options, warnings } = isolated([App], { env: { TEXT } });
      expect([loadConfigSync(options).get(App).text, warnings]).toEqual([TEXT, []]);
    });
    fc.assert(quiet, { numRuns: randomCases(500), seed: 14 });
  });
});

it("leaves the app's own templates alone, and still doubts a deployment's", async () => {
  class Log {
    file = '';
    line = '';
    template = '';
    password = '';
    host = '';
  }
  const text = 'FILE=%DATE%\nLINE="{{ message }}"\nPASSWORD="{{ value }}"\nHOST={{ host }}';
  const { warnings } = await load(Log, {
    files: { '.env': text },
    env: { TEMPLATE: '{{ message }}' },
  });
  expect(warnings.map((warning) => warning.split(':')[0])).toEqual(['password', 'host']);
});
