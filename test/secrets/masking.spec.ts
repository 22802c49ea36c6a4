import { expect, it } from '@jest/globals';
import { IsInt } from 'class-validator';
import { ConfigKey, Configuration, fromSchema, Nested, Secret } from 'classconf/core';
import { inspect } from 'node:util';
import { z } from 'zod';
import { bind, failure, load } from '../support/load.js';

class Login {
  user = 'u';
  pins = [1];
}

@Configuration('db')
class Db {
  host = 'h';
  @Secret() password = 'p';
  @Secret() @Nested(() => Login) login: Login;
  size = 1n;
  labels = new Map([['a', 'b']]);
}

it('gives the real value to a read or a spread, and the mask to a print', async () => {
  const db = await bind(Db);
  expect([db.password, { ...db }.password, { ...db.login }]).toEqual([
    'p',
    'p',
    { user: 'u', pins: [1] },
  ]);
  expect(JSON.stringify(db)).toBe(
    '{"host":"h","password":"******","login":{"user":"******","pins":"******"},"size":"1","labels":{"a":"b"}}',
  );
  const printed =
    "Db { host: 'h', password: '******', login: Login { user: '******', pins: '******' }, size: 1n, labels: Map(1) { 'a' => 'b' } }";
  expect([`${db}`, inspect(db, { breakLength: Infinity })]).toEqual([printed, printed]);
});

it.each(['db.host', 'DB_HOST', 'host', 'db'])('takes %s as sensitive', async (name) => {
  expect(JSON.stringify(await bind(Db, { sensitive: [name] }))).toContain('"host":"******"');
});

it('masks a map for one sensitive key', async () => {
  const db = await bind(Db, { sensitive: ['x-auth'], env: { DB__LABELS__X_AUTH: 'v' } });
  expect(JSON.stringify(db)).toContain('"labels":"******"');
});

it('masks a secret inside a default that no source touches', async () => {
  const redis = z.object({ pin: z.string().meta({ secret: true }).default('hidden') });
  class Defaults extends fromSchema(
    z.object({ one: redis.prefault({}), many: z.array(redis).prefault([{}]) }),
  ) {
    headers = { 'x-internal': 'hidden' };
  }
  const { config, store } = await load(Defaults, { sensitive: ['headers.x-internal'] });
  expect([config.one.pin, config.many[0].pin]).toEqual(['hidden', 'hidden']);
  expect(inspect(config) + JSON.stringify([config, store.explain()])).not.toContain('hidden');
});

it('masks in explain what only looks secret', async () => {
  class Looks {
    dbPassword = 'a';
    accessToken = 'a';
    apiKey = 'a';
    @ConfigKey('CLIENT_SECRET') client = 'a';
    headers = { Authorization: 'a', Accept: 'b' };
    url = 'postgres://app:p@ss/w#rd@db:5432/shop?sslpassword=a&ssl=1';
    link = new URL('redis://:pw@cache');
    keyPrefix = 'shown';
    monkey = 'shown';
  }
  expect((await load(Looks)).store.explain().map(({ value }) => value)).toEqual([
    '******',
    '******',
    '******',
    '******',
    { Authorization: '******', Accept: 'b' },
    'postgres://app:******@db:5432/shop?sslpassword=******&ssl=1',
    'redis://:******@cache',
    'shown',
    'shown',
  ]);
});

it('still says where a bad secret came from', async () => {
  class Pin {
    @Secret() @IsInt() pin: number;
  }
  expect((await failure(Pin, { files: { '.env': 'PIN=12x4' } })).message).toContain(
    'pin  ****** is not a number\n       from PIN in .env:1',
  );
});

it("leaves a class's own toString alone", async () => {
  class Own {
    @Secret() pin = '1';
    toString() {
      return `pin ${this.pin}`;
    }
  }
  const own = await bind(Own);
  expect([`${own}`, JSON.stringify(own)]).toEqual(['pin 1', '{"pin":"******"}']);
});
