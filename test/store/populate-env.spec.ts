import { expect, it } from '@jest/globals';
import { IsInt } from 'class-validator';
import {
  checkConfig,
  ConfigKey,
  Configuration,
  createConfig,
  dotenvLoader,
  Duration,
  encrypt,
  Nested,
  processEnvLoader,
  Secret,
} from 'classconf/core';
import { bind, failure, isolated, load } from '../support/load.js';
import { project, runNode } from '../support/process.js';
import { writeFiles } from '../support/sandbox.js';

const KEY = Buffer.alloc(32, 7).toString('base64');

class Replica {
  host = '';
}
@Configuration('database')
class Database {
  url = '';
  @IsInt() poolSize = 5;
  @Duration() timeout = 1000;
  @Secret() password = '';
  @ConfigKey('PGAPPNAME') label = '';
  hosts = [''];
  tags: Record<string, string> = {};
  @Nested(() => Replica) replica = new Replica();
}

async function populated(files: Record<string, string>, real = {}, loaders?) {
  const env: Record<string, string> = { ...real };
  const loaded = await load(Database, {
    files,
    env,
    populateEnv: true,
    ...(loaders && { loaders }),
  });
  return { ...loaded, env };
}

it('writes dotenv variables and the fields that a source set, as they were written', async () => {
  const { env } = await populated({
    'a.yaml': `PGAPPNAME: shop
database: { poolSize: 010, timeout: 5s, hosts: [a, b], tags: { x: y }, replica: { host: r } }
unbound: 1`,
    '.env': 'DATABASE__URL=pg://db\nlegacy_flag=on\nEMPTY=',
  });
  expect(env).toEqual({
    DATABASE__URL: 'pg://db',
    DATABASE_URL: 'pg://db',
    legacy_flag: 'on',
    EMPTY: '',
    DATABASE_POOL_SIZE: '010',
    DATABASE_TIMEOUT: '5s',
    DATABASE_HOSTS: 'a,b',
    DATABASE_TAGS: '{"x":"y"}',
    DATABASE_REPLICA_HOST: 'r',
    PGAPPNAME: 'shop',
  });
});

it.each([
  ['hosts: [a, "b,c"]', ''],
  ['hosts: ["", " a"]', ''],
  ['hosts: [a, b]', 'DATABASE__HOSTS__1=c'],
  ['tags: { x: y }', 'DATABASE__TAGS__Z=w'],
  ['url: u', 'DATABASE__TAGS__Z=w'],
  ['hosts: [a]', ''],
  ['url: u', 'DATABASE__HOSTS__0=a'],
  ['url: u', `DATABASE_HOSTS=${encrypt('a', KEY)},${encrypt('b', KEY)}`],
])('writes text from which the class reads the same values: %s', async (yaml, dotenv) => {
  const files = { 'a.yaml': `database: { ${yaml} }`, '.env': dotenv };
  const { env, config } = await populated(files, { CONFIG_ENCRYPTION_KEY: KEY });
  const own = Object.entries(env).filter(([name]) => !name.includes('__'));
  expect({ ...(await bind(Database, { env: Object.fromEntries(own) })) }).toEqual({ ...config });
});

it('writes the winning text, expanded and decrypted, and no key', async () => {
  const files = {
    '.env': `CONFIG_ENCRYPTION_KEY=${KEY}\nDOTENV_PRIVATE_KEY=ab\nHOST=one\nDATABASE_URL=pg://\${HOST}
      DATABASE__POOL_SIZE=1\nOTHER=${encrypt('open', KEY)}\nDATABASE_PASSWORD_FILE=pw`,
    '.env.local': 'HOST=two',
    'a.yaml': 'database: { poolSize: 2 }',
    pw: 'hunter2\n',
  };
  const loaders = [
    dotenvLoader('.env', { expand: true }),
    '.env.local',
    'a.yaml',
    processEnvLoader(),
  ];
  expect((await populated(files, {}, loaders)).env).toEqual({
    HOST: 'two',
    DATABASE_URL: 'pg://two',
    DATABASE__POOL_SIZE: '2',
    DATABASE_POOL_SIZE: '2',
    OTHER: 'open',
    DATABASE_PASSWORD_FILE: 'pw',
    DATABASE_PASSWORD: 'hunter2',
  });
});

it('never overwrites a real variable, even an empty one or one that lost', async () => {
  const real = { DATABASE_URL: 'real', OTHER: '' };
  const { env } = await populated({ '.env': 'DATABASE_URL=file\nOTHER=x' }, real, ['.env']);
  expect(env).toEqual(real);
});

it('writes nothing after a failed load, a check, or without the option', async () => {
  const [env, files] = [{}, { '.env': 'OTHER=1' }];
  await failure(Database, {
    env,
    files: { '.env': 'OTHER=1\nDATABASE_POOL_SIZE=x' },
    populateEnv: true,
  });
  await checkConfig(isolated([Database], { env, files, populateEnv: true }).options);
  await load(Database, { env, files });
  expect(env).toEqual({});
});

it('leaves out, with a warning, what cannot be opened or held', async () => {
  const { env, warnings } = await populated({
    '.env': `OTHER=${encrypt('a', KEY)}`,
    'a.json': '{ "database": { "url": "a\\u0000b" } }',
  });
  expect(env).toEqual({});
  expect(warnings).toEqual(
    expect.arrayContaining([
      expect.stringMatching(
        /^OTHER in .env:1 is not exported: it is encrypted, and there is no key/,
      ),
      expect.stringMatching(/^DATABASE_URL is not exported: .*NUL/),
    ]),
  );
});

it('updates and takes back its variables on a reload, but not one that code has set since', async () => {
  const { env, cwd, store, config } = await populated({ '.env': 'DATABASE_URL=1\nGONE=1\nMINE=1' });
  let seen: unknown;
  store.onChange(Database, () => (seen = env.DATABASE_URL));
  env.MINE = 'mine';
  writeFiles(cwd, { '.env': 'DATABASE_URL=2\nMINE=2' });
  await store.reload();
  expect([env, config.url, seen]).toEqual([{ DATABASE_URL: '2', MINE: 'mine' }, '2', '2']);
  writeFiles(cwd, { '.env': 'DATABASE_URL=3\nDATABASE_POOL_SIZE=x' });
  await expect(store.reload()).rejects.toThrow();
  expect(env.DATABASE_URL).toBe('2');
});

it('writes at the first get of createConfig, and for each later class', () => {
  const env = {};
  const files = { '.env': 'OTHER=1', 'a.yaml': 'database: { url: u }' };
  const config = createConfig(isolated([], { env, files, populateEnv: true }).options);
  config.get(Replica);
  expect(env).toEqual({ OTHER: '1' });
  config.get(Database);
  expect(env).toEqual({ OTHER: '1', DATABASE_URL: 'u' });
});

it('does not let a second store take what it wrote to process.env for real variables', async () => {
  const main = `const { loadConfigSync, dotenvLoader, processEnvLoader } = require('classconf/core');
    class App { port = 0; host = 'default'; url = ''; }
    const read = (cwd, populateEnv) => loadConfigSync({ cwd, populateEnv, providers: [App],
      loaders: [dotenvLoader('.env', { expand: true }), processEnvLoader()] }).get(App);
    console.log(JSON.stringify([read('a', true), process.env.PORT, read('b'), read('b', true).port, process.env.PORT]));`;
  const cwd = project({
    'main.cjs': main,
    'a/.env': 'PORT=1\nHOST=a',
    'b/.env': 'PORT=2\nURL=${HOST:-none}',
  });
  expect(JSON.parse((await runNode(['main.cjs'], { cwd })).stdout)).toEqual([
    { port: 1, host: 'a', url: '' },
    '1',
    { port: 2, host: 'default', url: 'none' },
    2,
    '2',
  ]);
});
