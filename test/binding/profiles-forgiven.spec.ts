import { describe, expect, it } from '@jest/globals';
import { IsIn, IsString } from 'class-validator';
import { Default, dotenvLoader, IsRequiredInEnv, Profile, profileLoader } from 'classconf/core';
import { bind, failure, load } from '../support/load.js';

class App {
  @IsIn(['development', 'production']) nodeEnv = 'development';
  @Default('production', { profiles: 'production' }) @IsString() byDefault = 'plain';
  @IsString() byClass = 'plain';
  @IsString() byFile = 'plain';
}

@Profile('production')
class ProductionApp extends App {
  override byClass = 'production';
}

class Needy {
  @IsRequiredInEnv('production') @IsString() token?: string;
  @IsRequiredInEnv('eu', 'REGION') @IsString() hook?: string;
}

describe.each(['production ', 'production\r', ' Production', 'PRODUCTION'])('%j', (NODE_ENV) => {
  const env = { NODE_ENV };

  it('selects the default and the class of the profile, as it does a choice', async () => {
    const { config, warnings } = await load(App, { env });
    expect(config).toBeInstanceOf(ProductionApp);
    expect(config).toMatchObject({ nodeEnv: 'production', byDefault: 'production' });
    expect(warnings).toEqual([]);
  });

  it.each([
    ['config/application-production.env', profileLoader('config/application')],
    ['.env.production', dotenvLoader('.env.${NODE_ENV}', { optional: true })],
    ['config/production/app.env', 'config/${NODE_ENV:-development}/app.env'],
  ])('finds %s', async (name, loader) => {
    const files = { [name]: 'BY_FILE=production' };
    expect((await bind(App, { env, files, loaders: [loader] })).byFile).toBe('production');
  });

  it('makes its fields required, from .env and from the option too', async () => {
    const files = { '.env': `NODE_ENV=${JSON.stringify(NODE_ENV)}` };
    for (const setup of [{ env }, { files }, { profile: NODE_ENV }]) {
      expect((await failure(Needy, setup)).issues).toMatchObject([{ path: 'token' }]);
    }
  });
});

it.each(['eu\r', 'EU'])("forgives %j in @IsRequiredInEnv's variable", async (REGION) => {
  expect((await failure(Needy, { env: { REGION } })).issues).toMatchObject([{ path: 'hook' }]);
});

it('prefers the exact spelling', async () => {
  class Two {
    @Default('lower', { profiles: 'eu' }) @Default('upper', { profiles: 'EU' }) name = '';
  }
  expect((await bind(Two, { profile: 'eu' })).name).toBe('lower');
  expect((await bind(Two, { profile: 'EU' })).name).toBe('upper');
});

it.each(['"production"', 'production # live', '${STAGE}', '\u200bproduction'])(
  'warns that %j names no profile',
  async (NODE_ENV) => {
    expect((await load(Needy, { env: { NODE_ENV } })).warnings).toEqual([
      expect.stringMatching(/^NODE_ENV in the environment .* names no profile/),
    ]);
  },
);
