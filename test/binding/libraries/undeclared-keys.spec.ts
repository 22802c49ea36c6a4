import { expect, it } from '@jest/globals';
import { IsString, MinLength, ValidateBy, ValidateIf } from 'class-validator';
import { Configuration, IsRequiredIf, Nested, SecretValue } from 'classconf/core';
import { bind, failure, load } from '../../support/load.js';

const rule = (validate) => ValidateBy({ name: 'own', validator: { validate } });
const inProduction = ValidateIf((o) => o.NODE_ENV === 'production');

it.each(['production', 'production\r', 'production ', 'Production'])(
  'takes NODE_ENV=%j for production',
  async (NODE_ENV) => {
    class App {
      @inProduction @IsString() dsn: string;
      @ValidateIf((o) => o.NODE_ENV !== 'production') @IsString() debugger: string;
    }
    expect((await failure(App, { env: { NODE_ENV } })).issues).toMatchObject([{ path: 'dsn' }]);
  },
);

it('keeps the case of a profile that the condition spells so, also for a bare property', async () => {
  class App {
    NODE_ENV = undefined;
    @ValidateIf((o) => o.NODE_ENV === 'QA') @IsString() dsn: string;
  }
  expect((await failure(App, { env: { NODE_ENV: 'QA' } })).issues).toMatchObject([{ path: 'dsn' }]);
});

it('only warns of a value that is there and breaks a rule under NODE_ENV', async () => {
  class App {
    @inProduction @MinLength(8) name = 'dev';
  }
  const env = { NODE_ENV: 'production' };
  expect((await load(App, { env })).warnings).toEqual([
    expect.stringMatching(/^name, from its default, breaks a rule/),
  ]);
  expect((await load(App, { env: { ...env, NAME: 'long enough' } })).warnings).toEqual([]);
});

it('still refuses what breaks a rule beside one whose own validateIf reads NODE_ENV', async () => {
  class App {
    @MinLength(8, { validateIf: (o) => o.NODE_ENV === 'production' }) @MinLength(2) name: string;
  }
  const env = { NODE_ENV: 'production', NAME: 'abc' };
  expect((await load(App, { env })).warnings).toEqual([expect.stringContaining('breaks a rule')]);
  expect((await failure(App, { env: { ...env, NAME: 'a' } })).issues).toHaveLength(1);
});

it('warns of any other undeclared key, which can only switch rules off', async () => {
  @Configuration('db')
  class Db {
    @rule((_, { object }) => object.url === undefined) host: string;
    @ValidateIf((o) => o.CI) @IsString() report: string;
    @IsRequiredIf({ condition: (o) => o.NODE_ENV === 'test' && o.CI }) runner?: string;
    @ValidateIf((o) => !o.CI) @IsString() terminal: string;
  }
  const env = { DB_HOST: 'h', DB_URL: 'pg://other', CI: 'false', NODE_ENV: 'test' };
  const { warnings } = await load(Db, { env });
  expect(warnings.filter((warning) => warning.includes('does not declare'))).toEqual([
    expect.stringMatching(/^A validator of db.host reads url,/),
    expect.stringMatching(/^The condition of db.report reads CI, .* would hold/),
    expect.stringMatching(/^The condition of db.runner reads CI,/),
  ]);
});

it('gives conditions and validators the real instance', async () => {
  class App {
    #isOn = true;
    static isOn(app: App) {
      return app.#isOn;
    }
    @ValidateIf((o) => App.isOn(o) && o.NODE_ENV === 'production') @IsString() host: string;
    @rule((_, { object }) => structuredClone(object).a === 'x' && App.isOn(object)) a = 'x';
    @ValidateIf((o) => structuredClone(o).a) @IsString() b = 'y';
  }
  expect(Object.getPrototypeOf(await bind(App))).toBe(App.prototype);
  expect((await failure(App, { env: { NODE_ENV: 'production' } })).issues).toMatchObject([
    { path: 'host', message: 'is not set' },
  ]);
});

it("gives a validator the text of a sibling's SecretValue", async () => {
  class Inner {
    key = new SecretValue('inner');
  }
  class App {
    access = new SecretValue('');
    @Nested(() => Inner) inner: Inner;
    @rule(
      async (value, { object }) =>
        ![object.access, object.inner.key, object.doubled].includes(value),
    )
    refresh = new SecretValue('');
    get doubled() {
      return this.access.reveal().repeat(2);
    }
  }
  for (const REFRESH of ['same', 'inner', 'samesame'])
    expect((await failure(App, { env: { ACCESS: 'same', REFRESH } })).issues).toMatchObject([
      { path: 'refresh', message: expect.stringContaining('fails the rule') },
    ]);
  expect((await bind(App, { env: { ACCESS: 'same', REFRESH: 'other' } })).access.reveal()).toBe(
    'same',
  );
});
