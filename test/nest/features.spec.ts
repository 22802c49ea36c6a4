import { describe, expect, it } from '@jest/globals';
import { Injectable, Module } from '@nestjs/common';
import { LazyModuleLoader } from '@nestjs/core';
import { IsInt, IsString } from 'class-validator';
import { ConfigKey, ConfigModule, ConfigStore, Configuration, InjectConfig } from 'classconf';
import { startApp } from '../support/app.js';
import { isolated, rejection, type Setup } from '../support/load.js';

class Db {
  @IsString() host: string;
  @IsInt() port = 1;
}

@Configuration('app')
class App {
  @IsInt() workers = 1;
}

const register = (setup?: Setup) =>
  ConfigModule.register(isolated([], { autoload: true, ...setup }).options);

describe('forFeature', () => {
  it.each([true, false])(
    'binds a class for its module alone, with isGlobal: %s',
    async (isGlobal) => {
      @Injectable()
      class Uses {
        constructor(readonly db: Db) {}
      }
      @Module({
        imports: [ConfigModule.forFeature([{ config: Db, prefix: 'db' }])],
        providers: [Uses],
      })
      class Feature {}
      const imports = [register({ isGlobal, env: { DB_HOST: 'h' } }), Feature];
      expect((await startApp({ imports })).get(Uses).db).toEqual({ host: 'h', port: 1 });
      await expect(startApp({ imports, providers: [Uses] })).rejects.toThrow("Nest can't resolve");
    },
  );

  it('serves one class under two names, with loaders on top, and reloads both', async () => {
    @Injectable()
    class Uses {
      constructor(
        @InjectConfig('primary') readonly primary: Db,
        @InjectConfig('replica') readonly replica: Db,
      ) {}
    }
    const top = { replica: { port: 3 }, primary: { port: 9 } };
    const features = ConfigModule.forFeature([
      { config: Db, name: 'primary', prefix: 'primary' },
      { config: Db, name: 'replica', prefix: 'replica', loaders: [() => top] },
    ]);
    const env = { PRIMARY_HOST: 'p', REPLICA_HOST: 'r', REPLICA_PORT: '2' };
    const app = await startApp({ imports: [register({ env }), features], providers: [Uses] });
    expect(app.get(Uses)).toEqual({
      primary: { host: 'p', port: 1 },
      replica: { host: 'r', port: 3 },
    });

    const store = app.get(ConfigStore);
    top.replica.port = 4;
    expect([await store.reload(), store.get<Db>('replica').port]).toEqual([
      { changed: ['replica.port'] },
      4,
    ]);
    expect(() => store.get(Db)).toThrow("bound only under a name; ask for 'primary' or 'replica'");
  });

  it('gives one report for the root and all features', async () => {
    @Module({ imports: [ConfigModule.forFeature([{ config: Db, name: 'deep', prefix: 'deep' }])] })
    class Deep {}
    const imports = [
      ConfigModule.forFeature([Db]),
      ConfigModule.forFeature([Db]),
      register({ env: { APP_WORKERS: 'x' } }),
      Deep,
    ];
    const { issues } = await rejection(startApp({ imports }));
    expect(issues.map(({ config, path }) => `${config}: ${path}`)).toEqual([
      'App: app.workers',
      'Db: host',
      'Db (deep): deep.host',
    ]);
  });

  it('takes a @Configuration class over from the root', async () => {
    @Injectable()
    class Uses {
      constructor(readonly app: App) {}
    }
    @Module({ providers: [Uses] })
    class Elsewhere {}
    const imports = [
      register({ env: { APP_WORKERS: 'x', JOBS_WORKERS: '2' } }),
      ConfigModule.forFeature([{ config: App, prefix: 'jobs' }]),
      Elsewhere,
    ];
    expect((await startApp({ imports })).get(Uses).app.workers).toBe(2);
  });

  it('works in a lazily loaded module, where a failure leaves the app running', async () => {
    @Module({ imports: [ConfigModule.forFeature([{ config: Db, name: 'bad', prefix: 'bad' }])] })
    class Bad {}
    @Module({ imports: [ConfigModule.forFeature([{ config: Db, prefix: 'lazy' }])] })
    class Good {}
    const app = await startApp({ imports: [register({ env: { LAZY_HOST: 'l' } })] });
    const loader = app.get(LazyModuleLoader);
    expect((await rejection(loader.load(() => Bad))).issues).toMatchObject([{ path: 'bad.host' }]);
    expect((await loader.load(() => Good)).get(Db, { strict: false }).host).toBe('l');
    expect(await app.get(ConfigStore).reload()).toEqual({ changed: [] });
  });

  it('says what is missing or doubled', async () => {
    @Injectable()
    class Uses {
      constructor(@InjectConfig('none') readonly db: Db) {}
    }
    await expect(startApp({ imports: [register()], providers: [Uses] })).rejects.toThrow(
      "ConfigModule.forFeature([{ config, name: 'none' }])",
    );
    await expect(startApp({ imports: [ConfigModule.forFeature([Db])] })).rejects.toThrow(
      'needs ConfigModule.register()',
    );
    expect(() => ConfigModule.forFeature([Db, { config: Db, prefix: 'b' }])).toThrow(
      'give each use its own name',
    );
    expect(() => ConfigModule.forFeature([undefined])).toThrow('is an import circular?');
  });
});

describe('forFeatureAsync', () => {
  @Injectable()
  class Registry {
    host = 'found';
  }
  @Module({ providers: [Registry], exports: [Registry] })
  class RegistryModule {}
  class Queue {
    @ConfigKey('QUEUE_ADDRESS') @IsString() host: string;
    @IsInt() size: number;
    name = '';
  }

  it("puts the factory's values on top, from services and other classes", async () => {
    const feature = ConfigModule.forFeatureAsync({
      config: Queue,
      prefix: 'queue',
      imports: [RegistryModule],
      inject: [Registry, App],
      useFactory: async (registry: Registry, app: App) => ({
        host: registry.host,
        size: app.workers * 2,
      }),
    });
    const files = { '.env': 'QUEUE_ADDRESS=file\nQUEUE_NAME=jobs\nAPP_WORKERS=4' };
    const app = await startApp({ imports: [register({ files, strict: true }), feature] });
    await app.get(ConfigStore).reload();
    expect(app.get(Queue)).toEqual({ host: 'found', size: 8, name: 'jobs' });
  });

  it('serves one class under two names', async () => {
    @Injectable()
    class Uses {
      constructor(
        @InjectConfig('one') readonly one: Db,
        @InjectConfig('two') readonly two: Db,
      ) {}
    }
    const features = ['one', 'two'].map((name) =>
      ConfigModule.forFeatureAsync({
        config: Db,
        name,
        prefix: name,
        useFactory: () => ({ host: name }),
      }),
    );
    const app = await startApp({
      imports: [register({ env: { TWO_PORT: '2' } }), ...features],
      providers: [Uses],
    });
    expect(app.get(Uses)).toEqual({ one: { host: 'one', port: 1 }, two: { host: 'two', port: 2 } });
  });

  it('validates them', async () => {
    const feature = ConfigModule.forFeatureAsync({
      config: Queue,
      useFactory: () => ({ host: 'h', size: 0.5 }),
    });
    expect((await rejection(startApp({ imports: [register(), feature] }))).issues).toMatchObject([
      { path: 'size', origin: 'the forFeatureAsync factory' },
    ]);
  });
});
