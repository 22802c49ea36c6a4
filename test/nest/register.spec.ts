import { describe, expect, it } from '@jest/globals';
import { Injectable, Module, Optional } from '@nestjs/common';
import { IsInt, IsString } from 'class-validator';
import {
  ConfigModule,
  type ConfigModuleOptions,
  ConfigStore,
  Configuration,
  Nested,
} from 'classconf';
import { startApp } from '../support/app.js';
import { isolated, rejection } from '../support/load.js';

class Pool {
  size = 1;
}

@Configuration('db')
class Db {
  @IsInt() port = 5432;
  @Nested(() => Pool) pool: Pool;
}

class Mail {
  @IsString() host: string;
}

@Injectable()
class Service {
  constructor(
    readonly db: Db,
    readonly pool: Pool,
    readonly store: ConfigStore,
  ) {}
}

@Module({ providers: [Service] })
class Feature {}

const register = (options?: ConfigModuleOptions) =>
  ConfigModule.register(isolated([], { autoload: true, ...options }).options);

describe('register', () => {
  it('makes each class, a nested one and the store injectable everywhere', async () => {
    const { db, pool, store } = (
      await startApp({ imports: [register({ env: { DB_PORT: '1' } }), Feature] })
    ).get(Service);
    expect([db instanceof Db, db.port, pool === db.pool, store.get(Db) === db]).toEqual([
      true,
      1,
      true,
      true,
    ]);
  });

  it('reads nothing until the app starts, and sees a class that is defined later', async () => {
    let loads = 0;
    const module = register({ loaders: [() => ({ late: { loads: ++loads } })] });
    @Configuration('late')
    class Late {
      loads = 0;
    }
    expect(loads).toBe(0);
    expect((await startApp({ imports: [module] })).get(Late).loads).toBe(1);
  });

  it('gives two apps nothing to share, even from one module object', async () => {
    const env = { DB_PORT: '1' };
    const module = register({ env });
    const first = await startApp({ imports: [module] });
    env.DB_PORT = '2';
    const second = await startApp({ imports: [module] });
    env.DB_PORT = '3';
    await second.get(ConfigStore).reload();
    expect([first.get(Db).port, second.get(Db).port]).toEqual([1, 3]);
  });

  it('stops the start with one error for all classes', async () => {
    const error = await rejection(
      startApp({ imports: [register({ providers: [Mail], env: { DB_PORT: 'x' } }), Feature] }),
    );
    expect(error.issues.map(({ path }) => path)).toEqual(['db.port', 'host']);
  });

  it('does not provide a nested class that occurs twice or in a list', async () => {
    class Item {}
    class Twice {
      @Nested(() => Pool) other: Pool;
      @Nested(() => Item) items: Item[];
    }
    const app = await startApp({ imports: [register({ providers: [Twice] })] });
    expect(() => app.get(Pool)).toThrow('could not find Pool');
    expect(() => app.get(Item)).toThrow('could not find Item');
  });

  it('keeps the classes to importers with isGlobal: false', async () => {
    const module = register({ isGlobal: false });
    expect((await startApp({ imports: [module], providers: [Service] })).get(Service).db.port).toBe(
      5432,
    );
    await expect(startApp({ imports: [module, Feature] })).rejects.toThrow(
      "Nest can't resolve dependencies of the Service",
    );
  });

  it('stops the watchers when the app closes', async () => {
    let watchers = 0;
    const loader = { load: () => ({}), watch: () => (watchers++, () => watchers--) };
    const app = await startApp({ imports: [register({ watch: true, loaders: [loader] })] });
    expect(watchers).toBe(1);
    await app.close();
    expect(watchers).toBe(0);
  });
});

describe('overrideProvider', () => {
  const fake = { port: 7, pool: { size: 7 } };

  it('replaces a class, which then need not be valid or known to strict', async () => {
    const { options } = isolated([Db], { files: { '.env': 'DB_PORT=wrong' }, strict: true });
    const app = await startApp({ imports: [ConfigModule.register(options), Feature] }, (test) =>
      test.overrideProvider(Db).useValue(fake),
    );
    const { db, pool, store } = app.get(Service);
    expect([db, pool, store.get(Db)]).toEqual([fake, fake.pool, fake]);
  });

  it('works with a factory, and on a feature', async () => {
    const app = await startApp({ imports: [register(), ConfigModule.forFeature([Mail])] }, (test) =>
      test.overrideProvider(Mail).useFactory({ factory: () => ({ host: 'fake' }) }),
    );
    expect([app.get(Mail).host, app.get(ConfigStore).get(Mail).host]).toEqual(['fake', 'fake']);
  });
});

describe('autoload: false', () => {
  const only = () =>
    register({ autoload: false, providers: [Mail], env: { HOST: 'h', DB_PORT: 'wrong' } });

  it('binds only the providers', async () => {
    expect((await startApp({ imports: [only()] })).get(ConfigStore).explain()).toMatchObject([
      { config: 'Mail' },
    ]);
  });

  it('says how to bind a class that is injected all the same', async () => {
    @Injectable()
    class Needs {
      constructor(readonly db: Db) {}
    }
    await expect(startApp({ imports: [only()], providers: [Needs] })).rejects.toThrow(
      /Db is not bound: autoload is off.*providers option.*forFeature\(\[Db\]\)/,
    );
  });

  it('lets @Optional() do without it', async () => {
    @Injectable()
    class Wants {
      constructor(@Optional() readonly db?: Db) {}
    }
    expect(
      (await startApp({ imports: [only()], providers: [Wants] })).get(Wants).db,
    ).toBeUndefined();
  });
});

describe('registerAsync', () => {
  @Injectable()
  class Settings {
    createConfigOptions() {
      return Promise.resolve({ loaders: [() => ({ db: { port: 9 }, host: 'h' })] });
    }
  }
  @Module({ providers: [Settings], exports: [Settings] })
  class SettingsModule {}

  it.each([
    [
      'useFactory',
      {
        imports: [SettingsModule],
        inject: [Settings],
        useFactory: (settings: Settings) => settings.createConfigOptions(),
      },
    ],
    ['useClass', { useClass: Settings }],
    ['useExisting', { imports: [SettingsModule], useExisting: Settings }],
  ])('takes its options from %s', async (_, options) => {
    const app = await startApp({
      imports: [ConfigModule.registerAsync({ ...options, providers: [Mail] }), Feature],
    });
    expect([app.get(Service).db.port, app.get(Mail).host]).toEqual([9, 'h']);
  });

  it('takes isGlobal and autoload beside the factory', async () => {
    const module = ConfigModule.registerAsync({
      isGlobal: false,
      autoload: false,
      providers: [Db],
      useFactory: () => ({ loaders: [() => ({ db: { port: 9 } })] }),
    });
    const { db, store } = (await startApp({ imports: [module], providers: [Service] })).get(
      Service,
    );
    expect([db.port, store.explain().map(({ path }) => path)]).toEqual([
      9,
      ['db.port', 'db.pool.size'],
    ]);
    await expect(startApp({ imports: [module, Feature] })).rejects.toThrow("Nest can't resolve");
  });

  it('refuses no factory, and options that come too late', async () => {
    expect(() => ConfigModule.registerAsync({})).toThrow(
      'needs useFactory, useClass or useExisting',
    );
    const late = ConfigModule.registerAsync({ useFactory: () => ({ env: {}, providers: [Mail] }) });
    await expect(startApp({ imports: [late] })).rejects.toThrow('too late to set "providers"');
  });
});

it('imports the classes of a webpack context before it provides them', async () => {
  let Found: new () => object;
  const context = Object.assign(
    (id: string) => {
      @Configuration('found')
      class Discovered {
        id = id;
        port = 0;
      }
      Found = Discovered;
    },
    { keys: () => ['./found.config.ts'] },
  );
  const module = register({ discover: context, env: { FOUND_PORT: '1' } });
  expect(module).toBeInstanceOf(Promise);
  const app = await startApp({ imports: [module] });
  expect(app.get(Found)).toEqual({ id: './found.config.ts', port: 1 });
});

it('reloads an injected nested class in place', async () => {
  const env = { DB_POOL_SIZE: '2' };
  const { pool, store } = (await startApp({ imports: [register({ env }), Feature] })).get(Service);
  env.DB_POOL_SIZE = '3';
  expect([await store.reload(), pool.size]).toEqual([{ changed: ['db.pool.size'] }, 3]);
});

it('calls onError once with the error that stops the app', async () => {
  const seen = [];
  const module = register({ env: { DB_PORT: 'x' }, onError: (error) => seen.push(error) });
  expect(seen).toEqual([await rejection(startApp({ imports: [module, Feature] }))]);
});
