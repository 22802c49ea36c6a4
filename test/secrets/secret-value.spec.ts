import { expect, it } from '@jest/globals';
import { JwtModule, JwtService } from '@nestjs/jwt';
import { Transform } from 'class-transformer';
import { IsOptional, IsString, MinLength, ValidateIf } from 'class-validator';
import {
  ConfigModule,
  Configuration,
  Default,
  encrypt,
  Nested,
  Resolve,
  Secret,
  SecretValue,
  unmask,
} from 'classconf';
import { createTestConfig } from 'classconf/testing';
import { startApp } from '../support/app.js';
import { bind, failure, isolated, load } from '../support/load.js';
import { sandbox } from '../support/sandbox.js';

class Auth {
  @IsString() @MinLength(4) signer: SecretValue;
}

it('holds the text as written, and gives it only through reveal', async () => {
  const { config, store } = await load(Auth, { env: { SIGNER: '00123' } });
  expect(config.signer).toBeInstanceOf(SecretValue);
  expect(config.signer.reveal()).toBe('00123');
  expect([`${config.signer}`, JSON.stringify({ ...config }), store.explain()[0].value]).toEqual([
    '******',
    '{"signer":"******"}',
    '******',
  ]);
  expect(store.value('signer')).toBe(config.signer);
});

it('has validators judge the text', async () => {
  expect((await failure(Auth, { env: { SIGNER: 'abc' } })).issues).toMatchObject([
    { value: '******', message: 'must be longer than or equal to 4 characters' },
  ]);
  expect((await failure(Auth)).issues).toMatchObject([{ message: 'is not set' }]);
});

it('reads NAME_FILE and ENC(...)', async () => {
  const encryptionKey = 'k'.repeat(32);
  const cwd = sandbox({ signer: 'in a file\n' });
  const inFile = await bind(Auth, { cwd, env: { SIGNER_FILE: 'signer' } });
  const sealed = await bind(Auth, {
    encryptionKey,
    env: { SIGNER: encrypt('sealed', encryptionKey) },
  });
  expect([inFile.signer.reveal(), sealed.signer.reveal()]).toEqual(['in a file', 'sealed']);
});

it('wraps what code gives, whether text or a SecretValue', async () => {
  class Given {
    @MinLength(2) initial = new SecretValue('initial');
    @MinLength(2) @Default(new SecretValue('default')) byDefault: SecretValue;
    @MinLength(2) @Resolve(async () => new SecretValue('resolved')) resolved: SecretValue;
    @MinLength(2) @Transform(({ value }) => new SecretValue(value.trim())) trimmed: SecretValue;
    @Secret({ wrap: true }) @IsString() untyped: any;
    @Secret({ wrap: true }) @MinLength(2, { each: true }) ring: SecretValue[];
    @IsOptional() absent?: SecretValue;
    @ValidateIf((given) => given.initial.reveal() === 'other') @IsString() gated: string;
    @IsString() get header() {
      return `Bearer ${this.untyped.reveal()}`;
    }
  }
  const env = { TRIMMED: ' trimmed ', UNTYPED: '1234', RING: 'new,old' };
  const { initial, byDefault, resolved, trimmed, untyped, ring, absent, header } = await bind(
    Given,
    { env },
  );
  expect(
    [initial, byDefault, resolved, trimmed, untyped, ...ring].map((each) => each.reveal()),
  ).toEqual(['initial', 'default', 'resolved', 'trimmed', '1234', 'new', 'old']);
  expect([absent, header]).toEqual([undefined, 'Bearer 1234']);
});

it('is equal to another only if the text is', () => {
  expect(new SecretValue('a')).toEqual(new SecretValue('a'));
  expect(new SecretValue('a')).not.toEqual(new SecretValue('b'));
});

it('names the cause of a misuse', () => {
  expect(() => new SecretValue(undefined as never)).toThrow('A SecretValue is made from text');
  expect(() => Object.create(SecretValue.prototype).reveal()).toThrow('A clone of a SecretValue');
  expect(() => unmask(undefined as never)).toThrow('unmask needs an instance');
});

it('changes on a reload only if its text did, also inside a list', async () => {
  class Tenants extends Auth {
    @Nested(() => Auth) tenants: Auth[] = [];
  }
  const env = { SIGNER: 'first', TENANTS__0__SIGNER: 'first' };
  const { config, store } = await load(Tenants, { env });
  const { signer } = config;
  const seen: string[] = [];
  store.onChange(Tenants, (next, previous) =>
    seen.push(previous.signer.reveal(), next.signer.reveal()),
  );
  expect([await store.reload(), config.signer === signer]).toEqual([{ changed: [] }, true]);

  Object.assign(env, { SIGNER: 'second', TENANTS__0__SIGNER: 'third' });
  expect((await store.reload()).changed).toEqual(['signer', 'tenants']);
  expect([...seen, config.tenants[0].signer.reveal()]).toEqual(['first', 'second', 'third']);
});

it('works frozen, and in createTestConfig', async () => {
  const frozen = await bind(Auth, { freeze: true, env: { SIGNER: 'frozen' } });
  expect(() => (frozen.signer = new SecretValue('other'))).toThrow(TypeError);
  const made = ['given', new SecretValue('given')].map((signer) =>
    createTestConfig(Auth, { signer }),
  );
  expect([frozen, ...made].map(({ signer }) => signer.reveal())).toEqual([
    'frozen',
    'given',
    'given',
  ]);
  expect(() => createTestConfig(Auth, { signer: 'abc' })).toThrow('****** must be longer');
});

it('reaches a module as text through ConfigModule.inject', async () => {
  @Configuration('jwt')
  class Jwt {
    @IsString() secret: SecretValue;
  }
  const { options } = isolated([Jwt], { env: { JWT__SECRET: 'signing text' } });
  const app = await startApp({
    imports: [ConfigModule.register(options), ConfigModule.inject(Jwt, JwtModule)],
  });
  const token = app.get(JwtService).sign({ id: 1 });
  expect(new JwtService({ secret: 'signing text' }).verify(token)).toMatchObject({ id: 1 });
});

it('is unmasked to a plain deep copy that serialises whole', async () => {
  class Whole {
    @Secret() pin = '1234';
    @Nested(() => Auth) auth: Auth;
    @Secret() labels = new Map([['a', 'b']]);
  }
  const config = await bind(Whole, { freeze: true, env: { AUTH__SIGNER: 'inner' } });
  const copy = unmask(config);
  expect(JSON.stringify(copy)).toBe('{"pin":"1234","auth":{"signer":"inner"},"labels":{"a":"b"}}');
  expect(Object.getPrototypeOf(copy.auth)).toBe(Object.prototype);
  copy.labels.set('a', 'changed');
  expect(config.labels.get('a')).toBe('b');
});
