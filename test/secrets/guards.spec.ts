import { expect, it, jest } from '@jest/globals';
import { fromSchema, Nested, Secret } from 'classconf/core';
import { pino } from 'pino';
import { z } from 'zod';
import { bind, load } from '../support/load.js';

class Login {
  user = 'u';
  @Secret() pin = 'hidden';
}

function redacted(config: object, redact: string[]) {
  let line = '';
  pino({ redact }, { write: (text) => (line += text) }).info({ config });
  return JSON.parse(line).config;
}

it('lets a secret field be read, listed, spread, compared and set as any other', async () => {
  const login = await bind(Login);
  expect(Object.entries(login)).toEqual([
    ['user', 'u'],
    ['pin', 'hidden'],
  ]);
  expect(login).toStrictEqual(new Login());
  const heir = Object.assign(Object.create(login), { pin: 'inherited' });
  login.pin = 'other';
  expect([{ ...login }, { ...heir }]).toEqual([{ user: 'u', pin: 'other' }, { pin: 'inherited' }]);
  expect(login).not.toEqual(new Login());
  expect(JSON.stringify(login)).toBe('{"user":"u","pin":"******"}');
});

it('refuses to set it on a frozen instance', async () => {
  const login = await bind(Login, { freeze: true });
  expect(() => (login.pin = 'other')).toThrow("Cannot assign to read only property 'pin'");
  expect(login.pin).toBe('hidden');
});

it("keeps the old value in a listener's previous instance", async () => {
  const env = { PIN: 'first' };
  const { store } = await load(Login, { env });
  const seen: string[] = [];
  store.onChange(Login, (next, previous) => seen.push(previous.pin, next.pin));
  env.PIN = 'second';
  await store.reload();
  expect(seen).toEqual(['first', 'second']);
});

it("masks the clones that pino's redact makes, at any depth", async () => {
  class Admin extends Login {
    token = '';
  }
  class Outer {
    @Nested(() => Admin) admin: Admin;
    @Nested(() => Login) logins = [new Login()];
  }
  const config = await bind(Outer, { sensitive: ['token'] });
  expect(redacted(config, ['*.admin.user', '*.logins[*].user'])).toEqual({
    admin: { user: '[Redacted]', pin: '******', token: '******' },
    logins: [{ user: '[Redacted]', pin: '******' }],
  });
});

it('masks such a clone of an object inside a schema', async () => {
  const login = z.object({ user: z.string(), pin: z.string().meta({ secret: true }) });
  class Shop extends fromSchema(z.object({ login })) {}
  const config = await bind(Shop, { env: { LOGIN__USER: 'u', LOGIN__PIN: 'hidden' } });
  expect(redacted(config, ['*.login.user'])).toEqual({
    login: { user: '[Redacted]', pin: '******' },
  });
  expect(config.login.pin).toBe('hidden');
});

it("lets Jest replace a secret field's value with a spy", async () => {
  const login = await bind(Login);
  const spy = jest.spyOn(login, 'pin', 'get').mockReturnValue('mocked');
  expect(login.pin).toBe('mocked');
  spy.mockRestore();
  expect(login.pin).toBe('hidden');
});
