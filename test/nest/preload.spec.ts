import { expect, it } from '@jest/globals';
import { IsInt } from 'class-validator';
import { ConfigModule, ConfigStore } from 'classconf';
import { startApp } from '../support/app.js';
import { isolated, rejection } from '../support/load.js';

class Db {
  @IsInt() port = 0;
}
class Extra {
  @IsInt() port = 0;
}

function counting() {
  let loads = 0;
  return isolated([Db], { loaders: [async () => ({ port: ++loads })] }).options;
}

it('has no instance before any load, and says why', async () => {
  expect(await ConfigModule.get(Db)).toBeUndefined();
  await expect(ConfigModule.getOrFail(Db)).rejects.toThrow(
    'Db is not loaded yet: await ConfigModule.preload()',
  );
});

it('gives the instance of the latest preload or app', async () => {
  void ConfigModule.preload(counting());
  expect((await ConfigModule.getOrFail(Db)).port).toBe(1);
  expect(await ConfigModule.get(Extra)).toBeUndefined();
  await expect(ConfigModule.getOrFail(Extra)).rejects.toThrow('Extra is not bound');
  const app = await startApp({ imports: [ConfigModule.register(counting())] });
  expect(await ConfigModule.get(Db)).toBe(app.get(Db));
});

it('is taken over by one app with the very same options', async () => {
  const options = counting();
  await ConfigModule.preload(options);
  const preloaded = await ConfigModule.get(Db);
  const copy = await startApp({ imports: [ConfigModule.register({ ...options })] });
  const first = await startApp({
    imports: [ConfigModule.register(options), ConfigModule.forFeature([Extra])],
  });
  const second = await startApp({ imports: [ConfigModule.register(options)] });
  expect(first.get(Db)).toBe(preloaded);
  expect([copy.get(Db).port, first.get(Extra).port, second.get(Db).port]).toEqual([2, 1, 3]);
});

it('starts no watcher until an app takes it over', async () => {
  let watchers = 0;
  const { options } = isolated([Db], {
    watch: true,
    loaders: [{ load: () => ({}), watch: () => (watchers++, () => 0) }],
  });
  await ConfigModule.preload(options);
  expect(watchers).toBe(0);
  await startApp({ imports: [ConfigModule.register(options)] });
  expect(watchers).toBe(1);
});

it('rejects with the report, and leaves no stale instance', async () => {
  const error = await rejection(
    ConfigModule.preload(isolated([Db], { env: { PORT: 'x' } }).options),
  );
  expect(await ConfigModule.get(Db)).toBeUndefined();
  await expect(ConfigModule.getOrFail(Db)).rejects.toBe(error);
});

it("gives way to the app's override", async () => {
  const options = counting();
  await ConfigModule.preload(options);
  const app = await startApp({ imports: [ConfigModule.register(options)] }, (test) =>
    test.overrideProvider(Db).useValue({ port: 7 }),
  );
  expect([app.get(ConfigStore).value('port'), app.get(ConfigStore).explain()]).toEqual([7, []]);
});
