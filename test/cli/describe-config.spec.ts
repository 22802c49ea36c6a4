import { expect, it } from '@jest/globals';
import { IsInt, IsOptional, IsString, Length, Matches, Max, ValidateIf } from 'class-validator';
import {
  ConfigKey,
  Configuration,
  Default,
  describeConfig,
  Description,
  fromSchema,
  IsRequiredInEnv,
  Nested,
  Resolve,
  Secret,
} from 'classconf/core';
import { z } from 'zod';

@Configuration('database')
class Database {
  @Description('Where it listens.')
  @ConfigKey(undefined, { aliases: ['PGPORT'], deprecated: 'DB_PORT' })
  @Default(6432, { profiles: 'production' })
  @IsInt()
  @Max(65535)
  port = 5432;

  @Secret() @Matches(/^hunter/) phrase = 'hunter2';

  get address() {
    return `localhost:${this.port}`;
  }
}

it('gives a row for each field that a source can set', () => {
  const [port, phrase, ...rest] = describeConfig([Database]);
  expect(port).toEqual({
    config: 'Database',
    path: 'database.port',
    variable: 'DATABASE__PORT',
    aliases: ['PGPORT'],
    deprecated: ['DB_PORT'],
    type: 'integer',
    default: 5432,
    profileDefaults: { production: 6432 },
    computed: false,
    required: false,
    requiredWhen: [],
    secret: false,
    rules: ['at most 65535'],
    description: 'Where it listens.',
  });
  expect(phrase).toMatchObject({ secret: true, default: '******', rules: ['matches a pattern'] });
  expect(rest).toEqual([]);
});

it('takes a feature entry, a profile, a naming style and more secrets', () => {
  const use = { config: Database, prefix: 'replica', name: 'replica' };
  const variables = { prefix: 'SHOP_', separator: '_' };
  expect(describeConfig([use], { profile: 'production', variables })[0]).toMatchObject({
    config: 'Database (replica)',
    variable: 'SHOP_REPLICA_PORT',
    default: 6432,
  });
  expect(describeConfig([Database], { sensitive: ['port'] })[0]).toMatchObject({
    default: '******',
    profileDefaults: { production: '******' },
  });
});

it('tells what a start needs', () => {
  class Mail {
    @Length(1, 9) host: string;
  }
  class Needs {
    @IsString() always: string;
    @ConfigKey() unchecked: string;
    @Length(1, 9) refused = '';
    @Length(1, 9) accepted = 'a';
    @Length(1, 9) sealed = 'ENC(v1:longer than nine)';
    @ValidateIf(() => false) @Length(1, 9) refusedIf = '';
    @IsOptional() @IsString() optional?: string;
    @Resolve(() => 'x') @IsString() resolved: string;
    @IsRequiredInEnv('production') licence?: string;
    @ValidateIf(() => false) @IsString() gated: string;
    @Nested(() => Mail) mail: Mail;
    @IsOptional() @Nested(() => Mail) backup?: Mail;
    @Default({ host: 'given' }) @Nested(() => Mail) preset: Mail;
  }
  const needs = describeConfig([Needs]).map((s) => [s.path, s.required || s.requiredWhen.join()]);
  expect(Object.fromEntries(needs)).toEqual({
    always: true,
    unchecked: '',
    refused: true,
    accepted: '',
    sealed: '',
    refusedIf: 'its @ValidateIf condition holds',
    optional: '',
    resolved: '',
    licence: 'the profile is "production"',
    gated: 'its @ValidateIf condition holds',
    'mail.host': true,
    'backup.host': 'backup is used',
    'preset.host': '',
  });
});

it("describes a schema's tuple", () => {
  class Range extends fromSchema(z.object({ ports: z.tuple([z.number(), z.number()]) })) {}
  expect(describeConfig([Range])).toMatchObject([
    { variable: 'PORTS', type: 'list of number', required: true },
  ]);
});

it("gives the items of a schema's default set", () => {
  const ids = z.set(z.number()).default(new Set([1, 2]));
  const big = z.set(z.bigint()).default(new Set([1n]));
  class Sets extends fromSchema(z.object({ ids, big })) {}
  expect(describeConfig([Sets]).map((setting) => [setting.default, setting.required])).toEqual([
    [[1, 2], false],
    [undefined, false],
  ]);
});
