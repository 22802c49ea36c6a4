import { expect, it } from '@jest/globals';
import { Transform } from 'class-transformer';
import { directoryLoader } from 'classconf/core';
import { bind, failure } from '../support/load.js';

it('takes a default instance that only holds data for a section', async () => {
  class Pool {
    min = 1;
    max = 5;
  }
  class App {
    pool = new Pool();
  }
  const { pool } = await bind(App, { env: { POOL_MIN: '2' } });
  expect([pool instanceof Pool, pool]).toEqual([true, { min: 2, max: 5 }]);
});

it('refuses text for an instance of any other class, unless code builds it', async () => {
  class App {
    pattern = /a/;
    @Transform(({ value }) => new RegExp(value)) built = /a/;
  }
  expect((await failure(App, { env: { PATTERN: 'b', BUILT: 'b' } })).issues).toMatchObject([
    { path: 'pattern', message: 'cannot be read as a RegExp' },
  ]);
  expect(
    await bind(App, { env: { BUILT: 'b' }, loaders: [() => ({ pattern: /c/, built: 'b' })] }),
  ).toEqual({ pattern: /c/, built: /b/ });
});

class Plain {
  redis = { password: '', retry: { maxTries: 1 } };
  pages = new Map([[404, 'a']]);
}

it.each([
  {
    env: {
      REDIS_RETRY_MAX_TRIES: '5',
      REDIS__PASSWORD: 'p',
      REDIS_SERVICE_HOST: 'x',
      REDIS_PORT_6379_TCP_ADDR: 'x',
    },
  },
  { files: { 'a.yaml': 'redis: { Password: p, retry: { max-tries: 5 } }' } },
  {
    files: { 'd/REDIS__PASSWORD': 'p', 'd/redis/retry/max_tries': '5' },
    loaders: [directoryLoader('d')],
  },
])('reaches the keys of a plain default in any spelling, case %#', async (setup) => {
  expect((await bind(Plain, setup)).redis).toEqual({ password: 'p', retry: { maxTries: 5 } });
});

it("keeps a Map's number keys", async () => {
  expect([...(await bind(Plain, { env: { PAGES__500: 'b' } })).pages]).toEqual([
    [404, 'a'],
    [500, 'b'],
  ]);
});
