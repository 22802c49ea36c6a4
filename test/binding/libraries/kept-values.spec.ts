// Classes that start with the values which they have always had.
import { describe, expect, it } from '@jest/globals';
import { PickType } from '@nestjs/mapped-types';
import { plainToInstance, Transform, Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, IsUrl, Matches, ValidateIf } from 'class-validator';
import {
  ConfigKey,
  Configuration,
  fromSchema,
  Nested,
  Secret,
  SecretValue,
  Verbatim,
} from 'classconf/core';
import { z } from 'zod';
import { bind, failure, load } from '../../support/load.js';

it('warns of text that a transform leaves in a switch, and refuses it in a declared one', async () => {
  const lower = Transform(({ value }) => value.toLowerCase());
  class App {
    @lower synchronize = false;
    @lower @Verbatim() trust: boolean | string = false;
    @lower declared: boolean = false;
  }
  expect((await load(App, { env: { SYNCHRONIZE: 'flase', TRUST: 'loopback' } })).warnings).toEqual([
    expect.stringMatching(/^SYNCHRONIZE in .* leaves text in synchronize/),
  ]);
  expect((await failure(App, { env: { DECLARED: 'flase' } })).message).toContain(
    'is not a boolean',
  );
});

describe('a mapped type that copies @ConfigKey', () => {
  class Db {
    @ConfigKey('PG_HOST') @Secret() @IsString() host: string;
  }
  @Configuration('replica')
  class Replica extends PickType(Db, ['host']) {}

  it.each([
    [{ REPLICA_HOST: 'own', PG_HOST: 'copied' }, '', 'own'],
    [{ PG_HOST: 'copied' }, 'REPLICA_HOST=own', 'own'],
    [{ REPLICA_HOST: 'own', PG_HOST_FILE: 'absent' }, '', 'own'],
    [{ PG_HOST: 'copied' }, '', 'copied'],
  ])('reads %j over a .env of %j as %s', async (env, text, host) => {
    const { config, warnings } = await load(Replica, { env, files: { '.env': text } });
    expect([config.host, warnings]).toEqual([host, []]);
  });

  it('warns if a name with no prefix outranks the copied one', async () => {
    class Bare extends PickType(Db, ['host']) {}
    expect((await load(Bare, { env: { HOST: 'own', PG_HOST: 'copied' } })).warnings).toEqual([
      expect.stringMatching(/^HOST in .* outranks PG_HOST/),
    ]);
  });

  it('does not make an optional section present by the copied name', async () => {
    class App {
      @IsOptional() @Nested(() => Replica) replica?: Replica;
    }
    expect((await bind(App, { env: { PG_HOST: 'copied' } })).replica).toBeUndefined();
  });
});

class Smtp {
  @IsInt() port = 25;
  @IsOptional() @IsUrl() url?: string;
  @Transform(({ value }) => value.toLowerCase()) name = 'x';
}

it("warns if a sibling's default would make @Type pick another class", async () => {
  class Disk {
    dir = '/data';
  }
  class App {
    driver = 'smtp';
    @Type((o) => (o.object.driver === 'smtp' ? Smtp : Disk)) out: object;
  }
  expect((await load(App, { env: { OUT_PORT: '1' } })).warnings).toEqual([
    expect.stringMatching(
      /^The @Type of out does not see the default of driver, which would pick Smtp/,
    ),
  ]);
  expect((await load(App, { env: { DRIVER: 'smtp', OUT_PORT: '1' } })).warnings).toEqual([]);
});

it('keeps a switched-off section that its defaults make whole', async () => {
  class App {
    @ValidateIf(() => false) @Nested(() => Smtp) smtp: Smtp;
  }
  expect((await bind(App)).smtp).toEqual({ port: 25, name: 'x' });
});

describe.each([
  (plain) => plainToInstance(Smtp, plain),
  (plain) => Object.assign(new Smtp(), plain),
])('an instance from a transform, case %#', (build) => {
  class App {
    @Transform(({ value }) => build(typeof value === 'string' ? JSON.parse(value) : value))
    @Nested(() => Smtp)
    s: Smtp;
  }

  it.each([{ S__PORT: '', S__URL: '', S__NAME: 'A' }, { S: '{"port":null,"url":"","name":"A"}' }])(
    'counts empty values as not set in %j',
    async (env) => {
      expect((await bind(App, { env })).s).toEqual({ port: 25, name: 'a' });
    },
  );

  it('names the variable of a bad value', async () => {
    expect((await failure(App, { env: { S: '{"url":"no url"}' } })).issues).toMatchObject([
      { path: 's.url', variable: 'S', origin: 'the environment' },
    ]);
  });
});

describe('a PEM text on one line', () => {
  const KEY = '-----BEGIN KEY-----\\nMIIabc\\n-----END KEY-----';
  const oneLine = /^-----BEGIN KEY-----.+-----END KEY-----$/;
  class Ruled {
    @Matches(oneLine) key: string;
  }
  class Parsed extends fromSchema(z.object({ key: z.string().regex(oneLine) })) {}

  it.each([Ruled, Parsed])('stays as written if only that passes the rules of %p', async (App) => {
    expect((await bind<Ruled>(App, { env: { KEY } })).key).toBe(KEY);
    const { issues } = await failure(App, { env: { KEY: KEY.replaceAll('KEY', 'CERT') } });
    expect(issues).toMatchObject([{ hint: expect.stringContaining('@Verbatim()') }]);
  });

  it('does so in a SecretValue and in a list too', async () => {
    class App {
      @Matches(oneLine) key: SecretValue;
      @Matches(oneLine, { each: true }) keys: string[];
    }
    const { key, keys } = await bind(App, { env: { KEY, KEYS: KEY } });
    expect([key.reveal(), keys]).toEqual([KEY, [KEY]]);
  });
});
