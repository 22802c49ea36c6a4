import { expect, it } from '@jest/globals';
import { plainToInstance, Transform, Type } from 'class-transformer';
import { IsString, ValidateIf, ValidateNested } from 'class-validator';
import { Configuration, Default, encrypt, Nested, Resolve, Secret } from 'classconf/core';
import { inspect } from 'node:util';
import { bind, failure, load } from '../support/load.js';

class Login {
  user = 'u';
  @Secret() pin = 'hidden';
}

const discriminator = { property: 'kind', subTypes: [{ name: 'login', value: Login }] };

it.each([
  { ST_KIND: 'other', ST_PIN: 'hunter22' },
  { ST_PIN: 'hunter22' },
  { ST: '{"kind":"other","pin":"hunter22"}' },
])("masks a subtype's secret in a switched-off section set by %j", async (env) => {
  class App {
    @ValidateIf(() => false) @ValidateNested() @Type(() => Object, { discriminator }) st: object;
  }
  const { config, store, warnings } = await load(App, { env });
  expect(JSON.stringify(config.st)).toContain('hunter22');
  expect(inspect(config) + JSON.stringify([config, store.explain(), warnings])).not.toContain(
    'hunter',
  );
});

it("masks a subtype's secret in a value that a transform refuses", async () => {
  class App {
    @Transform(({ value }) => JSON.parse(value)) @Type(() => Object, { discriminator }) st: object;
  }
  expect((await failure(App, { env: { ST: '{"pin":"hunter22"' } })).message).not.toContain(
    'hunter',
  );
});

it('leaves the instances that the app builds unmasked', async () => {
  class App {
    @Secret() @Nested(() => Login) login: Login;
  }
  expect(JSON.stringify(await bind(App))).toBe('{"login":{"user":"******","pin":"******"}}');
  expect(JSON.stringify([new Login(), plainToInstance(Login, { pin: 'own' })])).toBe(
    '[{"user":"u","pin":"hidden"},{"user":"u","pin":"own"}]',
  );
});

it('sets and reloads the secret of a sealed instance', async () => {
  const env = { PIN: 'first' };
  const { config, store } = await load(Login, { env });
  Object.seal(config);
  const previous: Login[] = [];
  store.onChange(Login, (_, old) => previous.push(old));
  for (env.PIN of ['second', 'third']) await store.reload();
  expect([config.pin, ...previous.map(({ pin }) => pin)]).toEqual(['third', 'first', 'second']);
  config.pin = 'assigned';
  expect([config.pin, inspect(config)]).toEqual(['assigned', "Login { user: 'u', pin: '******' }"]);
});

it("keeps short and plain secrets out of the library's own words, and masks them in the app's", async () => {
  class App {
    url = '';
    workers = 2;
    user = '';
    ssl = false;
    @Resolve(({ warn }) => warn('tried url with 1, as a.yaml:1 says')) other?: string;
  }
  const vault = {
    name: 'vault',
    secret: true,
    load: () => ({ workers: '1', ssl: 'true', user: 'url' }),
  };
  const files = { '.env': 'URL=pg://${DB_HOST}/db' };
  expect((await load(App, { files, loaders: ['.env', vault] })).warnings).toEqual([
    'tried ****** with ******, as a.yaml:1 says',
    expect.stringMatching(/^url: URL in .env:1 has a .* expand: true,/),
  ]);
});

it.each([
  'SEKRET\'a"b`c',
  'SEKRETa\'"\nSEKRETb\\x',
  'SEKRET\x1b\'"`',
  `${'SEKRET'.repeat(20)}\nSEKRET\\b\nSEKRET'"\`c`,
])('masks %j as util.inspect and JSON escape it', async (pin) => {
  class App extends Login {
    @Resolve(({ warn }) => warn(inspect({ pin, json: JSON.stringify(pin) }))) other?: string;
  }
  const { warnings } = await load(App, { env: { PIN: pin } });
  expect(warnings).toEqual([expect.stringContaining('******')]);
  expect(warnings[0]).not.toContain('SEKRET');
});

it.each(['k', 'absent'])('does not call NAME unread beside a NAME_FILE of %s', async (path) => {
  @Configuration('db')
  class Db extends Login {}
  const warnings: string[] = [];
  const { issues } = await failure(Db, {
    files: { k: 'other' },
    loaders: undefined,
    env: { DB_PIN: 'one', DB_PIN_FILE: path },
    logger: { warn: (message) => warnings.push(message) },
  });
  expect([issues.length, warnings]).toEqual([1, []]);
});

it('refuses an encrypted NODE_ENV in the environment', async () => {
  class App {
    @Default('on', { profiles: 'production' }) @IsString() mode = 'off';
  }
  const encryptionKey = 'k'.repeat(32);
  const env = { NODE_ENV: encrypt('production', encryptionKey) };
  expect((await failure(App, { env, encryptionKey })).message).toContain('NODE_ENV is encrypted');
});
