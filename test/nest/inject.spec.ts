import { expect, it } from '@jest/globals';
import { type DynamicModule, Module } from '@nestjs/common';
import { JwtModule, JwtService } from '@nestjs/jwt';
import { getDataSourceToken, TypeOrmModule } from '@nestjs/typeorm';
import { ConfigModule, Nested, Secret } from 'classconf';
import { startApp } from '../support/app.js';
import { isolated, type Setup } from '../support/load.js';

class Pool {
  sizes = [1];
}

class Db {
  host = 'h';
  @Secret() password = 'real secret';
  @Secret() unset?: string;
  @Nested(() => Pool) pool: Pool;
  get url() {
    return `db://${this.host}`;
  }
}

@Module({})
class Driver {
  static forRootAsync({ name = 'options', imports, ...factory }: any): DynamicModule {
    return { module: Driver, imports, providers: [{ provide: name, ...factory }] };
  }
}

const register = (setup?: Setup, providers: (new () => object)[] = [Db]) =>
  ConfigModule.register(isolated(providers, setup).options);

it('gives a plain, mutable deep copy with real secrets and getters', async () => {
  const app = await startApp({
    imports: [register({ freeze: true }), ConfigModule.inject(Db, Driver)],
  });
  const options = app.get('options');
  expect(options).toStrictEqual({
    host: 'h',
    password: 'real secret',
    pool: { sizes: [1] },
    url: 'db://h',
  });
  options.pool.sizes.push(2);
  expect([JSON.stringify(options).includes('real secret'), app.get(Db).pool.sizes]).toEqual([
    true,
    [1],
  ]);
});

it('takes extras, a map, or both, also with isGlobal: false', async () => {
  const app = await startApp({
    imports: [
      register({ isGlobal: false }),
      ConfigModule.inject(Db, Driver, { name: 'extras' }),
      ConfigModule.inject(Db, Driver, (db) => db.url),
      ConfigModule.inject(Db, Driver, { name: 'both' }, async (db) => db.password),
    ],
  });
  expect([app.get('extras').host, app.get('options'), app.get('both')]).toEqual([
    'h',
    'db://h',
    'real secret',
  ]);
});

it("copies the instance's parts in a map's result, and nothing else", async () => {
  const stream = { write() {} };
  const app = await startApp({
    imports: [
      register({ freeze: true }),
      ConfigModule.inject(Db, Driver, (db) => ({ ...db, stream })),
    ],
  });
  app.get('options').pool.sizes.push(2);
  expect([app.get('options').stream === stream, app.get(Db).pool.sizes]).toEqual([true, [1]]);
});

it.each([true, false])('sees an override, with isGlobal: %s', async (isGlobal) => {
  const app = await startApp(
    { imports: [register({ isGlobal }), ConfigModule.inject(Db, Driver)] },
    (test) => test.overrideProvider(Db).useValue({ host: 'fake' }),
  );
  expect(app.get('options')).toEqual({ host: 'fake' });
});

it("reaches a feature's class, by name too, and waits for an async one", async () => {
  const app = await startApp({
    imports: [
      ConfigModule.inject(Db, Driver),
      ConfigModule.inject('replica', Driver, { name: 'named' }, ({ host }: Db) => host),
      register({ env: { REPLICA_HOST: 'r' } }, []),
      ConfigModule.forFeature([{ config: Db, name: 'replica', prefix: 'replica' }]),
      ConfigModule.forFeatureAsync({
        config: Db,
        useFactory: () =>
          new Promise<object>((resolve) => setTimeout(resolve, 10, { host: 'late' })),
      }),
    ],
  });
  expect([app.get('options').host, app.get('named')]).toEqual(['late', 'r']);
});

it("passes on imports, through which the module sees a feature's class", async () => {
  const inject = (prefix: string) =>
    ConfigModule.inject(Db, Driver, {
      name: prefix,
      imports: [ConfigModule.forFeature([{ config: Db, prefix }])],
    });
  const app = await startApp({
    imports: [register({ env: { A_HOST: 'one', B_HOST: 'two' } }, []), inject('a'), inject('b')],
  });
  expect([app.get('a').host, app.get('b').host]).toEqual(['one', 'two']);
});

it('feeds the real JWT and TypeORM modules', async () => {
  class Jwt {
    @Secret() secret = '';
  }
  const app = await startApp({
    imports: [
      register({ env: { SECRET: 'signing key' }, freeze: true }, [Jwt, Db]),
      ConfigModule.inject(Jwt, JwtModule),
      ConfigModule.inject(Db, TypeOrmModule, { name: 'second' }, () => ({
        type: 'sqljs',
        name: 'second',
      })),
    ],
  });
  expect(
    new JwtService({ secret: 'signing key' }).verify(app.get(JwtService).sign({ id: 1 })),
  ).toMatchObject({ id: 1 });
  expect(await app.get(getDataSourceToken('second')).query('SELECT 1 AS one')).toEqual([
    { one: 1 },
  ]);
});

it('says what is missing: the class, the root module, or the async method', async () => {
  await expect(
    startApp({ imports: [register({}, []), ConfigModule.inject(Db, Driver)] }),
  ).rejects.toThrow('Db is not bound');
  await expect(startApp({ imports: [ConfigModule.inject(Db, Driver)] })).rejects.toThrow(
    'needs ConfigModule.register()',
  );
  expect(() => ConfigModule.inject(Db as never, class {} as never)).toThrow(
    'forRootAsync or registerAsync',
  );
});

it('refuses to guess among several instances of a class', async () => {
  const [a, b] = ['a', 'b'].map((prefix) => ConfigModule.forFeature([{ config: Db, prefix }]));
  const imports = [register({ env: { B_HOST: 'b' } }, []), a, b];
  await expect(
    startApp({ imports: [...imports, ConfigModule.inject(Db, Driver)] }),
  ).rejects.toThrow('cannot tell which Db');
  const app = await startApp({
    imports: [...imports, ConfigModule.inject(Db, Driver, { imports: [b] })],
  });
  expect(app.get('options').host).toBe('b');
});
