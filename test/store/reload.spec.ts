import { expect, it } from '@jest/globals';
import { IsInt, IsOptional } from 'class-validator';
import { Configuration, encrypt, Nested, Secret } from 'classconf/core';
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, load, rejection } from '../support/load.js';
import { writeFiles } from '../support/sandbox.js';

class Pool {
  @IsInt() size = 1;
}

@Configuration('db')
class Db {
  host = 'default';
  @Secret() password = '';
  @Nested(() => Pool) pool: Pool;
  @IsOptional() @IsInt() timeout?: number;
  tags = ['a'];
  id = randomUUID();
}

class Other {
  @IsInt() port = 1;
}

async function start(env: Record<string, string> = {}) {
  const loaded = await load(Db, { env, providers: [Db, Other] });
  const calls = [];
  const stop = loaded.store.onChange(Db, (...args) => calls.push(args));
  return { ...loaded, env, calls, stop };
}

it('changes the instances in place, nested ones too', async () => {
  const { config, store, env, calls } = await start({
    DB_TIMEOUT: '5',
    DB_TAGS: 'x',
    DB_PASSWORD: 'old one',
  });
  const { pool, tags, id } = config;
  const nested = [];
  store.onChange(Pool, (next, previous, paths) => nested.push([next.size, previous.size, paths]));
  Object.assign(env, { DB_HOST: 'new', DB_POOL_SIZE: '2', PORT: '3' });
  delete env.DB_TIMEOUT;

  const paths = ['db.host', 'db.pool.size', 'db.timeout'];
  expect(await store.reload()).toEqual({ changed: [...paths, 'port'] });
  expect([config.host, pool.size, config.timeout, config.id]).toEqual(['new', 2, undefined, id]);
  expect([store.get(Db) === config, config.pool === pool, config.tags === tags]).toEqual([
    true,
    true,
    true,
  ]);
  expect(nested).toEqual([[2, 1, ['db.pool.size']]]);

  const [[next, previous, changed]] = calls;
  expect([next === config, previous instanceof Db, changed]).toEqual([true, true, paths]);
  expect(previous).toMatchObject({
    host: 'default',
    pool: { size: 1 },
    timeout: 5,
    password: 'old one',
  });
  expect(JSON.stringify(previous)).not.toContain('old one');
  expect(store.explain()[0]).toMatchObject({ value: 'new', variable: 'DB_HOST' });
});

it('has changed every class before any listener runs', async () => {
  const { store, env } = await start();
  const seen = [];
  store.onChange(Db, () => seen.push(store.get(Other).port));
  Object.assign(env, { DB_HOST: 'new', PORT: '2' });
  await store.reload();
  expect(seen).toEqual([2]);
});

it('changes nothing if any class is invalid', async () => {
  const { config, store, env, calls } = await start({ RAW: 'old' });
  Object.assign(env, { DB_HOST: 'new', PORT: 'x' });
  expect((await rejection(store.reload())).issues).toMatchObject([{ path: 'port' }]);
  expect([config.host, calls, store.explain()[0].origin]).toEqual(['default', [], 'default']);
});

it('calls a listener only on a real change, and not once it is removed', async () => {
  const { store, env, calls, stop } = await start({ DB_POOL_SIZE: '2' });
  Object.assign(env, { DB_POOL_SIZE: '2.0', DB_TAGS: 'a', PORT: '5' });
  expect(await store.reload()).toEqual({ changed: ['port'] });
  stop();
  env.DB_HOST = 'new';
  await store.reload();
  expect(calls).toEqual([]);
});

it('is not harmed by a listener that throws or rejects', async () => {
  const { store, env, warnings } = await start();
  let wasCalled = false;
  store.onChange(Db, () => {
    throw new Error('one');
  });
  store.onChange(Db, () => Promise.reject(new Error('two')));
  store.onChange(Db, () => (wasCalled = true));
  env.DB_HOST = 'new';
  expect([await store.reload(), wasCalled]).toEqual([{ changed: ['db.host'] }, true]);
  await eventually(() =>
    expect(warnings).toEqual([
      'An onChange listener threw: one',
      'An onChange listener threw: two',
    ]),
  );
});

it('never overlaps, and ends on the newest state', async () => {
  let [port, running, most, loads] = [1, 0, 0, 0];
  const slow = async () => {
    const values = { port };
    loads++;
    most = Math.max(most, ++running);
    await new Promise((resolve) => setTimeout(resolve, port === 2 ? 30 : 1));
    running--;
    return values;
  };
  const { config, store } = await load(Other, { loaders: [slow] });
  port = 2;
  const first = store.reload();
  await new Promise(setImmediate);
  port = 3;
  await Promise.all([first, store.reload(), store.reload()]);
  expect([config.port, most, loads]).toEqual([3, 1, 3]);
});

it('leaves a frozen class as it is, and warns', async () => {
  const env = { PORT: '1' };
  const { config, store, warnings } = await load(Other, { env, freeze: true });
  env.PORT = '2';
  expect([await store.reload(), config.port, store.explain()[0].value]).toEqual([
    { changed: [] },
    1,
    1,
  ]);
  expect(warnings).toEqual(['Other is frozen; a restart is needed to change port']);
});

it('changes the other classes beside a frozen one', async () => {
  @Configuration('fixed', { freeze: true })
  class Fixed extends Other {}
  const env = { PORT: '1', FIXED_PORT: '1' };
  const { config, store } = await load(Other, { env, providers: [Fixed, Other] });
  Object.assign(env, { PORT: '2', FIXED_PORT: '2' });
  expect([await store.reload(), config.port, store.get(Fixed).port]).toEqual([
    { changed: ['port'] },
    2,
    1,
  ]);
});

it('refuses a file that is gone or emptied, but follows a key that is removed', async () => {
  const { config, store, cwd } = await load(Db, { files: { '.env': 'DB_TAGS=b\nDB_HOST=file' } });
  writeFiles(cwd, { '.env': '' });
  expect((await rejection(store.reload())).issues).toMatchObject([
    { origin: '.env', message: 'has become empty' },
  ]);
  rmSync(join(cwd, '.env'));
  expect((await rejection(store.reload())).issues).toMatchObject([
    { origin: '.env', message: 'is no longer there' },
  ]);
  expect(config.host).toBe('file');
  writeFiles(cwd, { '.env': 'DB_TAGS=b' });
  expect([await store.reload(), config.host]).toEqual([{ changed: ['db.host'] }, 'default']);
});

it('masks a value in a list once its source has encrypted it', async () => {
  class Account {
    pin = '';
  }
  class Bank {
    @Nested(() => Account) accounts: Account[] = [];
  }
  const encryptionKey = 'k'.repeat(32);
  const env = { ACCOUNTS__0__PIN: 'marker' };
  const { config, store } = await load(Bank, { env, encryptionKey });
  env.ACCOUNTS__0__PIN = encrypt('marker', encryptionKey);
  expect(await store.reload()).toEqual({ changed: [] });
  expect(config.accounts[0].pin).toBe('marker');
  expect(JSON.stringify(config)).toBe('{"accounts":[{"pin":"******"}]}');
});
