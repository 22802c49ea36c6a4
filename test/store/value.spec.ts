import { expect, it } from '@jest/globals';
import { ConfigKey, Configuration, Nested, processEnvLoader } from 'classconf/core';
import { load } from '../support/load.js';

class Pool {
  @ConfigKey('PGPOOL', { aliases: ['MAX_CLIENTS'] }) size = 5;
  get half() {
    return this.size / 2;
  }
}
class Base {
  get kind() {
    return 'pg';
  }
}
@Configuration('db')
class Db extends Base {
  hostName = 'localhost';
  @Nested(() => Pool) pool = new Pool();
  get baseUrl() {
    return `pg://${this.hostName}`;
  }
  get broken(): string {
    throw new Error('only on request');
  }
  describe() {}
}

it.each([
  ['db.baseUrl', 'pg://localhost'],
  ['DB_BASE_URL', 'pg://localhost'],
  ['db.kind', 'pg'],
  ['db.pool.half', 4],
  ['PGPOOL', 8],
  ['MAX_CLIENTS', 8],
  ['DB_HOST_NAME', 'localhost'],
  ['db.describe', undefined],
  ['db.constructor', undefined],
  ['db.__proto__', undefined],
])('answers %s', async (path, expected) => {
  const { store } = await load(Db, { env: { PGPOOL: '8' } });
  expect(store.value(path)).toBe(expected);
});

it("answers a variable's name with its loader's prefix", async () => {
  const env = { SHOP_PGPOOL: '8', SHOP_OTHER: 'x' };
  const { store, config } = await load(Db, {
    env,
    loaders: [processEnvLoader({ prefix: 'SHOP' })],
  });
  expect(['SHOP_PGPOOL', 'SHOP_OTHER', 'db.pool'].map((path) => store.value(path))).toEqual([
    8,
    'x',
    config.pool,
  ]);
});
