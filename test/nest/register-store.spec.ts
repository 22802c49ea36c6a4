import { expect, it } from '@jest/globals';
import { IsInt, IsString } from 'class-validator';
import {
  ConfigKey,
  ConfigModule,
  ConfigStore,
  Configuration,
  createConfig,
  loadConfig,
} from 'classconf';
import { startApp } from '../support/app.js';
import { isolated, rejection, type Setup } from '../support/load.js';

@Configuration('server')
class Server {
  @IsInt() port = 80;
}

@Configuration('mail')
class Mail {
  @IsString() host: string;
}

/** Options whose one source counts its reads and warns at each. */
function counted(classes: (new () => object)[], setup?: Setup, isAsync = false) {
  const source = { reads: 0, watchers: 0 };
  const loader = {
    load({ warn }) {
      warn('the source is old');
      const values = { server: { port: ++source.reads }, other: 'text' };
      return isAsync ? new Promise<object>((resolve) => setTimeout(resolve, 5, values)) : values;
    },
    watch: () => (source.watchers++, () => source.watchers--),
  };
  return { source, ...isolated(classes, { loaders: [loader], ...setup }) };
}

const start = (store: ConfigStore) => startApp({ imports: [ConfigModule.register(store)] });

it.each([
  ['that is unread', false, (options) => createConfig(options)],
  ['that is unread and asynchronous', true, (options) => createConfig(options)],
  ['that was read', false, (options, store = createConfig(options)) => (store.get(Server), store)],
  ['that is loading', true, (options, store = createConfig(options)) => (void store.load(), store)],
  ['that was loaded', true, (options) => createConfig(options).load()],
  ['from loadConfig', true, (options) => loadConfig(options)],
])(
  'takes over a store %s, with one read, one warning and one watcher',
  async (_, isAsync, open) => {
    const { options, source, warnings } = counted([Server], { watch: true }, isAsync);
    const store: ConfigStore = await open(options);
    const app = await start(store);
    expect(app.get(ConfigStore)).toBe(store);
    expect(app.get(Server)).toBe(store.get(Server));
    expect([source, warnings]).toEqual([{ reads: 1, watchers: 1 }, ['the source is old']]);

    await app.close();
    expect([source.watchers, store.get(Server).port, store.value('other')]).toEqual([0, 1, 'text']);
  },
);

it('injects the instance that was read early, and reloads it in place', async () => {
  const store = createConfig(counted([Server]).options);
  const early = store.get(Server);
  const app = await start(store);
  await app.get(ConfigStore).reload();
  expect([app.get(Server) === early, early.port]).toEqual([true, 2]);
});

it('loads afresh for a later app, even from one module object', async () => {
  const store = createConfig(counted([Server]).options);
  const imports = [ConfigModule.register(store)];
  await (await startApp({ imports })).close();
  const second = await startApp({ imports });
  expect([second.get(Server).port, store.get(Server).port]).toEqual([2, 1]);
  await second.get(ConfigStore).reload();
  expect([second.get(Server).port, store.get(Server).port]).toEqual([3, 1]);
});

it('reports the classes that no early read asked for, and starts once they are right', async () => {
  const env: Record<string, string> = {};
  const store = createConfig(isolated([Server, Mail], { env }).options);
  store.get(Server);
  expect((await rejection(start(store))).issues.map(({ path }) => path)).toEqual(['mail.host']);
  env.MAIL_HOST = 'smtp';
  expect((await start(store)).get(Mail).host).toBe('smtp');
});

it('lets overrideProvider replace a class that was read early, and one that is invalid', async () => {
  const store = createConfig(counted([Server, Mail]).options);
  store.get(Server);
  const app = await startApp({ imports: [ConfigModule.register(store)] }, (builder) =>
    builder
      .overrideProvider(Server)
      .useValue({ port: 9 })
      .overrideProvider(Mail)
      .useValue({ host: 'mock' }),
  );
  expect([app.get(Server).port, store.get(Server).port, store.get(Mail).host]).toEqual([
    9,
    9,
    'mock',
  ]);
});

it("follows the store's options, and binds features in it", async () => {
  class Extra {
    @ConfigKey('other') text = '';
  }
  const store = createConfig(counted([Server], { isGlobal: false }).options);
  const root = ConfigModule.register(store);
  await startApp({ imports: [root, ConfigModule.forFeature([{ config: Extra, name: 'extra' }])] });
  expect([root.global, store.get<Extra>('extra').text]).toEqual([false, 'text']);
});
