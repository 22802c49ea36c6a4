import { describe, expect, it } from '@jest/globals';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { Configuration, Duration, fromSchema, Nested, Secret } from 'classconf/core';
import { inspect } from 'node:util';
import * as v from 'valibot';
import { z } from 'zod';
import { bind, failure, load } from '../support/load.js';

@Configuration('db')
class ZodDb extends fromSchema(
  z.object({
    hostName: z.string().min(2),
    port: z.number().int().max(65535).default(5432),
    ssl: z.boolean().default(false),
    level: z.enum(['debug', 'warn']).default('warn'),
    ids: z.array(z.number()).default([]),
    pool: z.object({ min: z.number() }),
    backup: z.object({ host: z.string() }).optional(),
    limits: z.record(z.string(), z.number()).optional(),
    since: z.date().optional(),
    big: z.bigint().optional(),
  }),
) {}

@Configuration('db')
class ValibotDb extends fromSchema(
  toStandardJsonSchema(
    v.object({
      hostName: v.pipe(v.string(), v.minLength(2)),
      port: v.optional(v.pipe(v.number(), v.integer(), v.maxValue(65535)), 5432),
      ssl: v.optional(v.boolean(), false),
      level: v.optional(v.picklist(['debug', 'warn']), 'warn'),
      ids: v.optional(v.array(v.number()), []),
      pool: v.object({ min: v.number() }),
      backup: v.optional(v.object({ host: v.string() })),
      limits: v.optional(v.record(v.string(), v.number())),
      since: v.optional(v.date()),
      big: v.optional(v.bigint()),
    }),
  ),
) {}

describe.each([
  ['Zod', ZodDb],
  ['Valibot', ValibotDb],
])('%s', (_, Db) => {
  it('has the same names and conversion', async () => {
    const env = {
      DB_HOST_NAME: '007',
      DB__SSL: 'on',
      DB__LEVEL: 'DEBUG',
      DB__IDS: '1,2',
      DB__LIMITS__Ab: '3',
      DB_SINCE: '2030-01-01',
      DB_BIG: '5',
    };
    const { config, warnings } = await load(Db, {
      env,
      files: { 'a.yaml': 'db: { pool: { min: 1 } }' },
    });
    expect(config).toEqual({
      hostName: '007',
      port: 5432,
      ssl: true,
      level: 'debug',
      ids: [1, 2],
      pool: { min: 1 },
      limits: { Ab: 3 },
      since: new Date('2030-01-01'),
      big: 5n,
    });
    expect([config instanceof Db, warnings]).toEqual([true, []]);
  });

  it('has the same report', async () => {
    const { issues } = await failure(Db, {
      files: { '.env': 'DB__PORT=70000\nDB__SSL=maybe\nDB__IDS=1,x' },
    });
    expect(issues).toMatchObject([
      { path: 'db.hostName', message: 'is not set', hint: 'set DB__HOST_NAME' },
      {
        path: 'db.port',
        value: 70000,
        origin: '.env:1',
        message: expect.stringContaining('65535'),
      },
      { path: 'db.ssl', message: 'is not a boolean' },
      { path: 'db.ids.1', message: 'is not a number' },
      { path: 'db.pool.min', message: 'is not set' },
    ]);
  });

  it('masks and reloads nested objects', async () => {
    const env = { DB__HOST_NAME: 'aa', DB__POOL__MIN: '1', DB__BACKUP__HOST: 'hidden' };
    const { config, store } = await load(Db, { env, sensitive: ['db.backup.host'] });
    const { pool } = config;
    env.DB__POOL__MIN = '2';
    expect(await store.reload()).toEqual({ changed: ['db.pool.min'] });
    expect([pool.min, config.backup.host]).toEqual([2, 'hidden']);
    expect(inspect(config) + JSON.stringify([config, store.explain()])).not.toContain('hidden');
  });
});

describe('a Zod class', () => {
  it('takes decorators, metadata, transforms and empty optional text', async () => {
    class Mixed extends fromSchema(
      z.object({
        wait: z.number(),
        pin: z.string(),
        code: z.string().meta({ secret: true }),
        words: z.string().transform((text) => text.split(' ')),
        link: z.url().optional(),
      }),
    ) {
      @Duration() declare wait: number;
      @Secret() declare pin: string;
    }
    const config = await bind(Mixed, {
      env: { WAIT: '2s', PIN: '1234', CODE: 'abcd', WORDS: 'a b', LINK: '' },
    });
    expect(JSON.parse(JSON.stringify(config))).toEqual({
      wait: 2000,
      pin: '******',
      code: '******',
      words: ['a', 'b'],
    });
  });

  it('reports async and whole-object refinements', async () => {
    const schema = z
      .object({ min: z.number(), max: z.number() })
      .refine(async ({ min, max }) => min < max, 'min must be below max');
    class Range extends fromSchema(schema) {}
    class Outer {
      @Nested(() => Range) range: Range;
    }
    expect(
      (await failure(Outer, { env: { RANGE_MIN: '2', RANGE_MAX: '1' } })).issues,
    ).toMatchObject([{ path: 'range', message: 'min must be below max' }]);
  });

  it("reads a discriminated union, lists of objects, and a section's default", async () => {
    const store = z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('disk'), path: z.string() }),
      z.object({ kind: z.literal('memory'), size: z.number() }),
    ]);
    class Rich extends fromSchema(
      z.object({
        store,
        servers: z.array(z.object({ port: z.number().default(80), host: z.string() })),
        pool: z.object({ min: z.number(), max: z.number() }).default({ min: 1, max: 5 }),
      }),
    ) {}
    expect(
      await bind(Rich, {
        env: { STORE_KIND: 'memory', STORE_SIZE: '3', SERVERS__0__HOST: 'a', POOL_MAX: '9' },
      }),
    ).toEqual({
      store: { kind: 'memory', size: 3 },
      servers: [{ host: 'a', port: 80 }],
      pool: { min: 1, max: 9 },
    });
  });

  it('masks what a transform builds from a secret', async () => {
    class Built extends fromSchema(
      z
        .object({ pin: z.string().meta({ secret: true }) })
        .transform(({ pin }) => ({ header: `Pin ${pin}` })),
    ) {}
    const config = await bind(Built, { env: { PIN: '4711' } });
    expect([config.header, JSON.stringify(config)]).toEqual(['Pin 4711', '{"header":"******"}']);
  });
});

it('refuses a schema without JSON Schema, and says what to do', () => {
  expect(() => fromSchema(v.object({}) as never)).toThrow('toStandardJsonSchema');
});

it("reads Zod's tuples and sets", async () => {
  class Lists extends fromSchema(
    z.object({ pair: z.tuple([z.string(), z.string()]), ids: z.set(z.number()) }),
  ) {}
  expect(await bind(Lists, { env: { PAIR: '007,2', IDS: '1,2' } })).toEqual({
    pair: ['007', '2'],
    ids: new Set([1, 2]),
  });
});

it("keeps a set's default, and changes one item of it by an indexed key", async () => {
  class Ids extends fromSchema(z.object({ ids: z.set(z.number()).default(new Set([1, 2])) })) {}
  expect((await bind(Ids)).ids).toEqual(new Set([1, 2]));
  expect((await bind(Ids, { env: { IDS__0: '5' } })).ids).toEqual(new Set([5, 2]));
});

describe('a tuple whose places differ in type', () => {
  const holding = (tuple) => class extends fromSchema(z.object({ row: tuple })) {};
  const named = z.tuple([z.string()], z.number());
  const numbered = z.tuple([z.number()], z.string());
  const many = Array.from({ length: 1500 }, (_, n) => n);

  it.each([
    ['numbers after text', named, { ROW: '7,1,2' }, ['7', 1, 2]],
    ['text after a number', numbered, { ROW: '1,007,1.10' }, [1, '007', '1.10']],
    ['a JSON array', numbered, { ROW: '[1,"7"]' }, [1, '7']],
    ['indexed keys', numbered, { ROW: '1', ROW__1: '2', ROW__2: '3' }, [1, '2', '3']],
    ['fixed places', z.tuple([z.string(), z.number()]), { ROW: '8080,80' }, ['8080', 80]],
    ['a long rest', named, { ROW: `a,${many}` }, ['a', ...many]],
    ['a rest of any type', z.tuple([z.string()], z.any()), { ROW: '1,2' }, ['1', '2']],
    ['null', z.tuple([z.string(), z.number().nullable()]), { ROW: '["a",null]' }, ['a', null]],
    ['empty text', z.tuple([z.number(), z.string()]), { ROW: '[1,""]' }, [1, '']],
  ])('reads %s, with no warning', async (_, tuple, env, row) => {
    const { config, warnings } = await load(holding(tuple), { env });
    expect([config.row, warnings]).toEqual([row, []]);
  });

  it('names the item that does not fit its place', async () => {
    const { issues } = await failure(holding(named), { env: { ROW: 'a,1,x' } });
    expect(issues).toMatchObject([{ path: 'row.2', message: expect.stringMatching(/a number/) }]);
  });
});

it('masks secret items, a piped secret and a field built from one, and reloads what is built', async () => {
  const pin = z.string().meta({ secret: true });
  const shape = {
    list: z.array(pin),
    map: z.record(z.string(), pin),
    piped: z.string().pipe(pin),
    pin,
    dsn: z.string().optional(),
  };
  class Built extends fromSchema(
    z.object(shape).transform((all) => ({ ...all, dsn: `u/${all.pin}`, size: all.list.length })),
  ) {}
  const env = { LIST: 'hidden1', MAP__A: 'hidden2', PIPED: 'hidden3', PIN: 'hidden4' };
  const { config, store } = await load(Built, { env });
  expect(inspect(config) + JSON.stringify(store.explain())).not.toContain('hidden');
  Object.assign(env, { LIST: 'a,b', PIN: 'new' });
  await store.reload();
  expect([config.dsn, config.size]).toEqual(['u/new', 2]);
});
