import { describe, expect, it } from '@jest/globals';
import { Transform } from 'class-transformer';
import { IsInt, MaxLength } from 'class-validator';
import { Configuration, Secret } from 'classconf/core';
import { createTestConfig } from 'classconf/testing';
import { failure, load } from '../support/load.js';

class App {
  @IsInt() port = 1;
  host = 'h';
  @Secret() pin = '';
}

async function explained(config: new () => object, setup: Parameters<typeof load>[1]) {
  const { store } = await load(config, setup);
  return Object.fromEntries(store.explain().map(({ path, value }) => [path, value]));
}

describe('a known secret', () => {
  const PIN = 'Tr0ub4dor & "3"/xyz';

  it("is masked inside another field's value", async () => {
    expect(await explained(App, { env: { PIN, HOST: `a${PIN}b` } })).toMatchObject({
      host: 'a******b',
    });
    const { issues } = await failure(App, { env: { PIN, PORT: PIN } });
    expect(issues).toMatchObject([{ path: 'port', value: '******' }]);
    expect(() => createTestConfig(App, { pin: PIN, port: `1${PIN}` })).toThrow('"1******"');
  });

  it('leaves names alone if it is a plain word, and values if it is short', async () => {
    @Configuration('postgres')
    class Db {
      @Secret() password = 'postgres';
      @Secret() mode = 'true';
      ssl = 'true';
    }
    expect(await explained(Db, {})).toEqual({
      'postgres.password': '******',
      'postgres.mode': '******',
      'postgres.ssl': 'true',
    });
  });

  it.each<[string, string, (secret: string) => string, string?]>([
    ['JSON', PIN, JSON.stringify, '"******"'],
    ['a URL', PIN, encodeURIComponent],
    ['a form', PIN, (pin) => `${new URLSearchParams({ pin })}`.slice(4)],
    ['lower case', PIN, (pin) => pin.toLowerCase()],
    ['hex', PIN, (pin) => Buffer.from(pin).toString('hex')],
    ['base64', PIN, btoa],
    ['a Basic header', PIN, (pin) => btoa(`u:${pin}`), 'dTpU******'],
    ['one line', 'line one\nline two', (pin) => pin.split('\n')[1]],
    ["a URL's password", 'redis://:hunter2@db', (pin) => new URL(pin).password],
  ])('is masked as %s', async (_, secret, recode, shown = '******') => {
    class Throws extends App {
      @Transform(() => {
        throw new Error(recode(secret));
      })
      other = '';
    }
    const { issues } = await failure(Throws, { env: { PIN: secret, OTHER: 'x' } });
    expect(issues[0].message).toBe(`was refused by its @Transform: ${shown}`);
  });

  it('is masked whole where it overlaps another', async () => {
    class Two {
      @Secret() a = 'first-half';
      @Secret() b = 'half-and-more';
      @MaxLength(0, { message: 'got first-half-and-more!' }) c = 'x';
    }
    expect((await failure(Two)).issues[0].message).toBe('got ******!');
  });

  it('is still masked after any number of rotations', async () => {
    const env = { PIN: 'hidden-0' };
    const { store, warnings } = await load(App, { env });
    const held = [env.PIN];
    store.onChange(App, ({ pin }) => {
      throw new Error([...held, pin].join());
    });
    for (let turn = 1; turn <= 12; turn++) {
      env.PIN = `hidden-${turn}`;
      await store.reload();
      held.push(env.PIN);
    }
    await new Promise(setImmediate);
    expect(warnings.at(-1)).toBe(`An onChange listener threw: ${Array(13).fill('******')}`);
    expect(warnings.join()).not.toContain('hidden');
  });
});

it('does not take a boolean for a secret by its name', async () => {
  class Auth {
    authPasswordEnabled = true;
    @Secret() secretFlag = true;
    features = { passwordLogin: false, password: 'a' };
    mode = '';
  }
  const files = { '.env': 'AUTH_PASSWORD_ENABLED=true' };
  const { store } = await load(Auth, { files, env: { AUTH_PASSWORD_ENABLED: 'false' } });
  expect(store.explain().slice(0, 3)).toMatchObject([
    { value: false, overridden: [{ value: 'true' }] },
    { value: '******' },
    { value: { passwordLogin: false, password: '******' } },
  ]);
  const { issues } = await failure(Auth, { env: { AUTH_PASSWORD_ENABLED: 'sometimes' } });
  expect(issues[0].value).toBe('sometimes');
});

it('takes an empty secret for none', async () => {
  const fails = () => Promise.reject(new Error('down'));
  const { issues } = await failure(App, { loaders: [fails] });
  expect(issues).toEqual([{ origin: expect.any(String), message: 'failed: down' }]);
});
