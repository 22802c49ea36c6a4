import { expect, it } from '@jest/globals';
import { IsInt } from 'class-validator';
import {
  dotenvLoader,
  encrypt,
  jsonFileLoader,
  processEnvLoader,
  tomlFileLoader,
  yamlFileLoader,
} from 'classconf/core';
import { bind, failure } from '../support/load.js';

class App {
  text = 'unset';
  @IsInt() port = 0;
}

const dotenv = (text: string, env = {}) => ({
  files: { '.env': text },
  env,
  loaders: [dotenvLoader('.env', { expand: true })],
});

it.each([
  ['TEXT=${A}-${B}\nB=${A}${A}\nA=x', {}, 'x-xx'],
  ['TEXT=${REAL}', { REAL: 'a "b" #c\nD=${E}' }, 'a "b" #c\nD=${E}'],
  ['TEXT=${A:-${B:-last}}', { A: '' }, 'last'],
  ['TEXT=${A:-{"a":1}}', {}, '{"a":1}'],
  ['TEXT=$${A} $A $$ 5$', { A: 'x' }, '${A} $A $$ 5$'],
  ['TEXT=${TEXT:-5}', {}, '5'],
  ['TEXT=${TEXT:-5}!', { TEXT: '6' }, '6!'],
])('expands %j under %j', async (text, env, expected) => {
  expect((await bind(App, dotenv(text, env))).text).toBe(expected);
});

it('is off by default', async () => {
  expect((await bind(App, { files: { '.env': 'TEXT=${A}' }, env: { A: 'x' } })).text).toBe('${A}');
});

it('sees the winning value of another key, and converts the result', async () => {
  const files = {
    'a.yaml':
      'db: { host: low, port: 0042 }\nhome: file\ntext: ${db.host}:${db.port} ${HOME}\nport: ${db.port}',
  };
  const loaders = [yamlFileLoader('a.yaml', { expand: true }), processEnvLoader()];
  expect(await bind(App, { files, loaders, env: { DB__HOST: 'high', HOME: '/h' } })).toEqual({
    text: 'high:0042 /h',
    port: 42,
  });
});

it.each([
  [jsonFileLoader, '{"text": "<${A}>", "port": "${B:-2}"}'],
  [tomlFileLoader, 'text = "<${A}>"\nport = "${B:-2}"'],
])('expands after parsing in %p', async (loader, a) => {
  const setup = { files: { a }, env: { A: '"\n' }, loaders: [loader('a', { expand: true })] };
  expect(await bind(App, setup)).toEqual({ text: '<"\n>', port: 2 });
});

it('lets two files build on one name', async () => {
  const loaders = ['a', 'b'].map((name) => dotenvLoader(name, { expand: true }));
  expect(
    (await bind(App, { files: { a: 'TEXT=${TEXT:-a}', b: 'TEXT=${TEXT}b' }, loaders })).text,
  ).toBe('ab');
});

it('embeds the plain text of an encrypted value', async () => {
  const encryptionKey = 'k'.repeat(32);
  const config = await bind(App, {
    ...dotenv(`X=${encrypt('plain', encryptionKey)}\nTEXT=<\${X}>`),
    encryptionKey,
  });
  expect([config.text, JSON.stringify(config)]).toEqual(['<plain>', '{"text":"******","port":0}']);
});

it.each([
  [
    'PORT=${NOPE}\nTEXT=${PORT}',
    { variable: 'PORT', origin: '.env:1', message: 'refers to ${NOPE}, which is not set' },
  ],
  [
    'TEXT=${A}\nA=${TEXT}',
    { variable: 'A', origin: '.env:2', message: 'is part of a ${...} cycle: TEXT -> A -> TEXT' },
  ],
  [
    'TEXT=${open',
    {
      variable: 'TEXT',
      origin: '.env:1',
      message: 'has a ${ that is not ${NAME} or ${NAME:-default}',
    },
  ],
  [
    'TEXT=${constructor}',
    { variable: 'TEXT', origin: '.env:1', message: 'refers to ${constructor}, which is not set' },
  ],
])('gives one issue for %j', async (text, issue) => {
  expect((await failure(App, dotenv(text))).issues).toMatchObject([issue]);
});
