import { describe, expect, test } from '@jest/globals';
import { IsInt, IsOptional, IsString } from 'class-validator';
import { dotenvLoader, loadConfigSync, processEnvLoader } from 'classconf/core';
import { inspect } from 'node:util';
import { bind, failure, isolated, load } from '../support/load.js';

describe('ignoreEmpty', () => {
  class Config {
    @IsString() host = 'localhost';
    @IsString({ each: true }) origins = ['a.test'];
    @IsOptional() @IsString() region?: string;
    labels: Record<string, string> = { team: 'core' };
  }
  const empty = { HOST: '', ORIGINS: '', ORIGINS__0: '', REGION: '', LABELS__TEAM: '' };
  const defaults = { host: 'localhost', origins: ['a.test'], labels: { team: 'core' } };

  test('an empty variable leaves the default of every type', async () => {
    const loaders = [processEnvLoader({ ignoreEmpty: true })];
    expect({ ...(await bind(Config, { env: empty, loaders })) }).toEqual(defaults);
  });

  test('so does an empty line of a dotenv file, also under strict or after expansion', async () => {
    const files = { '.env': 'HOST=${UNSET:-}\nORIGINS=""\nREGION=\nLABELS__TEAM=\n' };
    const loaders = [dotenvLoader('.env', { ignoreEmpty: true, expand: true })];
    expect({ ...(await bind(Config, { files, loaders, strict: true })) }).toEqual(defaults);
  });

  test('an empty variable lets a lower source through, and only with the option', async () => {
    const setup = { files: { '.env': 'HOST=db.test' }, env: { HOST: '' } };
    const loaders = ['.env', processEnvLoader({ ignoreEmpty: true })];
    expect((await bind(Config, { ...setup, loaders })).host).toBe('db.test');
    expect((await bind(Config, setup)).host).toBe('');
  });
});

describe('secret: true on your own loader', () => {
  class Config {
    @IsString() account!: string;
    @IsInt() pin!: number;
    @IsString() region = 'eu';
  }
  const values = { account: 'acct-9f3k2', pin: 4711 };

  test.each([
    ['returns', () => values],
    ['promises', () => Promise.resolve(values)],
  ])('masks what it %s, and nothing else', async (_, read) => {
    const { config, store } = await load(Config, { loaders: [{ secret: true, load: read }] });
    expect({ ...config }).toEqual({ ...values, region: 'eu' });
    const printed = inspect(config) + JSON.stringify([config, store.explain()]);
    expect(printed).not.toMatch(/9f3k2|4711/);
    expect(printed).toContain('eu');
  });

  test('a synchronous one stays synchronous', () => {
    const { options } = isolated([Config], { loaders: [{ secret: true, load: () => values }] });
    expect(loadConfigSync(options).get(Config).pin).toBe(4711);
  });

  test('a bad value stays out of the report', async () => {
    const loaders = [{ secret: true, load: () => ({ ...values, pin: '47x1' }) }];
    expect((await failure(Config, { loaders })).issues).toMatchObject([{ value: '******' }]);
  });
});
