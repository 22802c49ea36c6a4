import { describe, expect, it } from '@jest/globals';
import * as mappedTypes from '@nestjs/mapped-types';
import * as swagger from '@nestjs/swagger';
import { IsInt, IsString, validateSync } from 'class-validator';
import {
  ByteSize,
  ConfigKey,
  Default,
  describeConfig,
  Description,
  Duration,
  IsRequiredIf,
  IsRequiredInEnv,
  Nested,
  Resolve,
  Secret,
  SecretValue,
  Split,
  Verbatim,
} from 'classconf/core';
import { inspect } from 'node:util';
import { bind, failure, load } from '../../support/load.js';

class Server {
  @IsString() host: string;
}

class Parent {
  @Secret() @IsString() dsn: string;
}

class Everything extends Parent {
  @Description('Where to connect') declare dsn: string;
  @ConfigKey('DATABASE_URL', { aliases: ['DB_URL'] }) url: string;
  @Duration({ unit: 's' }) wait: number;
  @ByteSize() limit: number;
  @Split(';') hosts: string[];
  @Nested(() => Server) servers: Server[];
  @Default(1) @Default(2, { profiles: 'test' }) @IsInt() size: number;
  @Resolve(() => 'resolved') token: string;
  @Secret({ wrap: true }) key: SecretValue;
  @Verbatim() template: string;
  @IsRequiredInEnv('production') region: string;
  @IsRequiredIf({ condition: (config) => config.size === 1 }) reason: string;
  dropped = 'initial';
}

class Other {
  @Secret() pin = '';
}

const KEYS = 'dsn url wait limit hosts servers size token key template region reason'.split(' ');
const env = {
  DSN: 'hidden',
  DB_URL: 'u',
  WAIT: '2m',
  LIMIT: '1kB',
  HOSTS: 'a,b;c',
  SERVERS__0__HOST: 'h',
  KEY: 'hidden too',
  TEMPLATE: '${NAME}',
};

const mappings = Object.entries<any>({
  '@nestjs/mapped-types': mappedTypes,
  '@nestjs/swagger': swagger,
}).flatMap(([name, from]): [string, any][] => [
  [`PickType of ${name}`, from.PickType(Everything, KEYS)],
  [`OmitType of ${name}`, from.OmitType(Everything, ['dropped'])],
  [`PartialType of ${name}`, from.PartialType(Everything)],
  [`IntersectionType of ${name}`, from.IntersectionType(Other, Everything)],
  [
    `a chain of ${name}`,
    from.PartialType(from.PickType(from.IntersectionType(Everything, Other), KEYS)),
  ],
]);

describe.each([...mappings, ['DeepPartialType', swagger.DeepPartialType(Everything)]])(
  '%s',
  (_, Mapped) => {
    class Config extends Mapped {}

    it('keeps what each decorator reads', async () => {
      const { config, warnings } = await load(Config, { env, profile: 'test' });
      expect(config).toMatchObject({
        dsn: 'hidden',
        url: 'u',
        wait: 120,
        limit: 1000,
        hosts: ['a,b', 'c'],
        servers: [expect.any(Server)],
        size: 2,
        token: 'resolved',
      });
      expect([config.key.reveal(), warnings]).toEqual(['hidden too', []]);
      expect(inspect(config) + JSON.stringify(config)).not.toContain('hidden');
    });

    it('keeps requirements and descriptions, each once', async () => {
      const { issues } = await failure(Config, { env, profile: 'production' });
      expect(issues.map(({ path }) => path)).toEqual(['region', 'reason']);
      const settings = describeConfig([Config]);
      expect(settings.find(({ path }) => path === 'dsn').description).toBe('Where to connect');
      expect(settings.find(({ path }) => path === 'region').requiredWhen).toHaveLength(1);
    });
  },
);

it('leaves out what a mapped type omits, and lets the subclass overrule it', async () => {
  class Config extends mappedTypes.PickType(Everything, ['url', 'size']) {
    @ConfigKey('OWN_URL') declare url: string;
  }
  expect(await bind(Config, { env: { ...env, OWN_URL: 'own' } })).toEqual({ url: 'own', size: 1 });
});

it('adds nothing that validate() judges', () => {
  expect(validateSync(Object.assign(new Parent(), { dsn: 'text' }))).toEqual([]);
});

it('warns where a copied decorator changes what the field would have without it', async () => {
  class Original {
    @Default(9) size = 1;
    @Split(';') hosts: string[] = [];
    @Secret() pin = '';
  }
  class Copy extends mappedTypes.PartialType(Original) {}
  class Repeated extends Copy {
    @Default(9) declare size: number;
    @Split(';') declare hosts: string[];
  }
  const env = { HOSTS: 'a,b', PIN: 'direct' };
  const { config, warnings } = await load(Copy, { env: { ...env, PIN_FILE: 'absent' } });
  expect(config).toEqual({ size: 9, hosts: ['a,b'], pin: 'direct' });
  expect(warnings).toEqual([
    expect.stringMatching(/^The @Default of size, .* outranks its initializer/),
    expect.stringMatching(/^The @Split of hosts, .* does not cut HOSTS/),
    expect.stringMatching(/^PIN_FILE in .* is ignored/),
  ]);
  expect((await load(Repeated, { env })).warnings).toEqual([]);
});
