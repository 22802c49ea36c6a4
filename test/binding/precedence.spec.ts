import { describe, expect, it } from '@jest/globals';
import { IsInt, IsString } from 'class-validator';
import { Configuration, Default, processEnvLoader, Resolve } from 'classconf/core';
import { bind, load } from '../support/load.js';

@Configuration('db')
class Db {
  @IsString() hostName = 'default';
  @IsInt() port = 1;
}

describe('between sources', () => {
  it('a real variable beats .env by default', async () => {
    const files = { '.env': 'DB__HOST_NAME=file\nDB__PORT=2' };
    const { config, warnings } = await load(Db, {
      files,
      loaders: undefined,
      env: { DB__HOST_NAME: 'real' },
    });
    expect([config, warnings]).toEqual([{ hostName: 'real', port: 2 }, []]);
  });

  const spellings = [
    (value) => ({ DB__HOST_NAME: value }),
    (value) => ({ db_hostname: value }),
    (value) => ({ db: { hostName: value } }),
    (value) => ({ 'DB.host-name': value }),
  ];
  it('the later loader wins, whatever the spelling', async () => {
    for (const lower of spellings) {
      for (const higher of spellings) {
        expect(
          (await bind(Db, { loaders: [() => lower('low'), () => higher('high')] })).hostName,
        ).toBe('high');
      }
    }
  });

  it('position decides, not who finishes first, and loaders run concurrently', async () => {
    let release: () => void;
    const secondHasRun = new Promise<void>((resolve) => (release = resolve));
    const first = () => secondHasRun.then(() => ({ db: { port: 2, hostName: 'first' } }));
    const second = async () => (release(), { db: { port: 3 } });
    expect(await bind(Db, { loaders: [first, second] })).toEqual({ hostName: 'first', port: 3 });
  });

  it('empty text and null leave the lower value', async () => {
    const files = {
      'a.yaml': 'db: { port: 2, hostName: a }',
      'b.json': '{"db":{"hostName":null}}',
    };
    expect(await bind(Db, { files, env: { DB__PORT: '' } })).toEqual({ hostName: 'a', port: 2 });
  });

  it('a wrong value that is overridden does no harm', async () => {
    const files = { 'a.yaml': 'db: { port: [1], hostName: { a: 1 } }', '.env': 'DB__PORT=x' };
    expect(await bind(Db, { files, env: { DB_PORT: '5', DB_HOSTNAME: 'h' } })).toEqual({
      hostName: 'h',
      port: 5,
    });
  });

  it('a file that overrides a bound variable warns', async () => {
    const { config, warnings } = await load(Db, {
      files: { '.env': 'DB_PORT=2\nDB__HOST_NAME=same\nOTHER=1' },
      env: { DB__PORT: '3', DB__HOST_NAME: 'same', OTHER: '2' },
      loaders: [processEnvLoader, '.env'],
    });
    expect(config.port).toBe(2);
    expect(warnings).toEqual([
      expect.stringContaining('DB_PORT in .env:1 overrides the environment variable DB__PORT'),
    ]);
  });

  it('explain lists what each value overrode', async () => {
    const files = { 'a.yaml': 'db:\n  port: 2', '.env': 'DB_PORT=3' };
    const { store } = await load(Db, { files, env: { DB__PORT: '4' } });
    expect(store.explain()).toEqual([
      {
        config: 'Db',
        path: 'db.hostName',
        variable: 'DB__HOST_NAME',
        value: 'default',
        origin: 'default',
        overridden: [],
      },
      {
        config: 'Db',
        path: 'db.port',
        variable: 'DB__PORT',
        value: 4,
        origin: 'the environment',
        overridden: [
          { variable: 'DB_PORT', value: '3', origin: '.env:1' },
          { variable: 'db.port', value: 2, origin: 'a.yaml:2' },
        ],
      },
    ]);
  });
});

describe('within one source', () => {
  const bothOrders = (a: object, b: object) => [
    { ...a, ...b },
    { ...b, ...a },
  ];

  it.each([
    ['__ beats _', { db__hostname: 'winner' }, { DB_HOST_NAME: 'loser' }],
    [
      'upper snake case wins',
      { DB__HOST_NAME: 'winner' },
      { DB__HOSTNAME: 'loser', db__host_name: 'loser' },
    ],
  ])('%s', async (_, winner, loser) => {
    for (const env of bothOrders(winner, loser))
      expect((await bind(Db, { env })).hostName).toBe('winner');
  });

  it("the field's own spelling wins in a file, and a warning names both", async () => {
    for (const db of bothOrders({ hostName: 'own' }, { HOST_NAME: 'other' })) {
      const { config, warnings } = await load(Db, { files: { 'a.json': JSON.stringify({ db }) } });
      expect(config.hostName).toBe('own');
      expect(warnings).toEqual([
        'db.hostName in a.json:1 and db.HOST_NAME in a.json:1 set db.hostName to different values; the first is used',
      ]);
    }
  });

  it('equal values give no warning', async () => {
    expect((await load(Db, { env: { DB__PORT: '2', DB_PORT: '2' } })).warnings).toEqual([]);
  });
});

it('a source beats @Resolve, which beats a profile default, a plain one and the initializer', async () => {
  class Ladder {
    @Resolve(async () => 'resolved') @Default('profile', { profiles: ['p'] }) a = 'initial';
    @Resolve(async () => 'resolved') @Default('profile', { profiles: ['p'] }) b = 'initial';
    @Default('plain') @Default('profile', { profiles: ['p'] }) c = 'initial';
    @Default('plain') @Default('other', { profiles: ['q'] }) d = 'initial';
    @Default('other', { profiles: ['q'] }) e = 'initial';
  }
  expect(await bind(Ladder, { profile: 'p', env: { A: 'source' } })).toEqual({
    a: 'source',
    b: 'resolved',
    c: 'profile',
    d: 'plain',
    e: 'initial',
  });
});
