import { describe, expect, it, jest } from '@jest/globals';
import { IsInt, IsString } from 'class-validator';
import {
  ConfigError,
  ConfigKey,
  Configuration,
  createConfig,
  Nested,
  Resolve,
} from 'classconf/core';
import { eventually, isolated, rejection, type Setup } from '../support/load.js';
import { writeFiles } from '../support/sandbox.js';

class Pool {
  size = 5;
}
@Configuration('db')
class Db {
  @IsString() host!: string;
  @Nested(() => Pool) pool = new Pool();
}
@Configuration('jobs')
class Jobs {
  @IsInt() every = 60;
  @ConfigKey('CRON_ZONE') zone = 'UTC';
}
@Configuration('vault')
class Resolved {
  @Resolve(async () => 'late') @IsString() token!: string;
}

function create(classes, setup?: Setup) {
  const { options, ...rest } = isolated(classes, setup);
  return { config: createConfig(options), ...rest };
}

function thrownBy(read: () => unknown): ConfigError {
  try {
    read();
  } catch (error) {
    return error;
  }
  throw new Error('Expected a throw');
}

describe('get', () => {
  it('reads the sources at the first call, and once', () => {
    const loader = jest.fn(() => ({ db: { host: 'h' }, jobs: { every: '5' } }));
    const { config } = create([Db, Jobs], { loaders: [loader] });
    expect(loader).not.toHaveBeenCalled();
    expect([config.get(Jobs).every, config.get(Db).host]).toEqual([5, 'h']);
    expect(config.get(Jobs)).toBe(config.get(Jobs));
    expect(loader).toHaveBeenCalledTimes(1);
  });

  it('binds a class that is defined later, and a section through its owner', () => {
    const { config } = create([Db], { env: { DB_HOST: 'h', DB_POOL_SIZE: '9', LATE_ON: 'yes' } });
    expect(config.get(Pool)).toBe(config.get(Db).pool);
    @Configuration('late')
    class Late {
      on = false;
    }
    expect([config.get(Late).on, config.get(Pool).size]).toEqual([true, 9]);
  });

  it('serves a valid class beside an invalid one, whose report covers all', () => {
    class Port {
      @IsInt() port = 1;
    }
    const loader = jest.fn(() => ({ port: 'x' }));
    const onError = jest.fn();
    const { config } = create([Db, Jobs, Port, Resolved], { loaders: [loader], onError });
    const error = thrownBy(() => config.get(Port));
    expect(error.issues.map(({ path }) => path).sort()).toEqual(['db.host', 'port']);
    expect(onError.mock.calls).toEqual([[error]]);
    expect(config.get(Jobs).every).toBe(60);
    expect(loader).toHaveBeenCalledTimes(1);
  });

  it('reports a broken source with the classes', () => {
    const { config } = create([Db, Jobs], { files: { 'a.yaml': 'a: "' } });
    const { issues } = thrownBy(() => config.get(Jobs));
    expect(issues.map(({ path, origin }) => path ?? origin)).toEqual(['a.yaml:1', 'db.host']);
  });

  it('calls no key unknown while classes may still be imported', async () => {
    const files = { '.env': 'DB_HOST=h\nJOBS_EVERY=1\nJOBS_EVERYDAY=1' };
    const { config, warnings } = create([Jobs], { files, strict: true, env: { JOBS_ZONES: 'a' } });
    expect(config.get(Jobs).every).toBe(1);
    await config.load();
    await config.reload();
    expect(warnings).toEqual([]);
  });

  it('serves an initializer of another class, and names one that reads itself', () => {
    class Derived {
      twice = config.get(Jobs).every * 2;
    }
    class Selfish {
      value: unknown = config.get(Selfish);
    }
    const { config } = create([], { env: { JOBS_EVERY: '4' } });
    expect(config.get(Derived).twice).toBe(8);
    expect(() => config.get(Selfish)).toThrow('Selfish is read while it is being built');
  });
});

it('value and explain bind the classes that they need', () => {
  const { config } = create([Db, Jobs], { env: { JOBS_EVERY: '5', CRON_ZONE: 'CET', OTHER: 'x' } });
  expect(['jobs.every', 'CRON_ZONE', 'OTHER'].map((path) => config.value(path))).toEqual([
    5,
    'CET',
    'x',
  ]);
  expect(() => config.value('DB_HOST')).toThrow('db.host');
  expect(
    create([Jobs])
      .config.explain()
      .map(({ path }) => path),
  ).toEqual(['jobs.every', 'jobs.zone']);
});

describe('load', () => {
  it('is the remedy that a read before an asynchronous source names', async () => {
    const signals: AbortSignal[] = [];
    const remote = async ({ signal }) => (signals.push(signal), { jobs: { every: 7 } });
    const { config } = create([Jobs], { loaders: [remote] });
    expect(() => config.get(Jobs)).toThrow(
      /loader 1 \(remote\) +is asynchronous\s+call await config.load\(\)/,
    );
    expect((await config.load()).get(Jobs).every).toBe(7);
    expect(signals.map(({ aborted }) => aborted)).toEqual([true, false]);
  });

  it('waits for @Resolve, and fetches once for calls at the same time', async () => {
    expect(() => create([Resolved]).config.get(Resolved)).toThrow('@Resolve on vault.token');
    const loader = jest.fn(async () => ({}));
    const { config } = create([Resolved], { loaders: [loader] });
    await Promise.all([config.load(), config.load()]);
    expect([config.get(Resolved).token, config.get(Jobs).every]).toEqual(['late', 60]);
    expect(loader).toHaveBeenCalledTimes(1);
  });

  it('is not disturbed by a read while it waits', async () => {
    const { promise, resolve } = later();
    const loader = jest.fn(() => promise);
    const { config } = create([Jobs], { loaders: [loader] });
    const loading = config.load();
    await eventually(() => expect(loader).toHaveBeenCalled());
    expect(() => config.get(Jobs)).toThrow('still being read');
    resolve({ jobs: { every: 2 } });
    expect((await loading).get(Jobs).every).toBe(2);
    expect(loader).toHaveBeenCalledTimes(1);
  });

  it('gives its own failure to a later read, and may be tried again', async () => {
    const loader = jest.fn(async () => ({})).mockRejectedValueOnce(new Error('down'));
    const { config } = create([Jobs], { loaders: [loader] });
    const error = await rejection(config.load());
    expect(thrownBy(() => config.get(Jobs))).toBe(error);
    expect((await config.load()).get(Jobs).every).toBe(60);
  });
});

it('gives new values to a class that is first read during a reload', async () => {
  const { promise, resolve } = later();
  const loader = jest.fn(() => promise).mockResolvedValueOnce({ db: { host: 'old' } });
  const { config } = create([Jobs], { loaders: [loader] });
  const reloading = (await config.load()).reload();
  await eventually(() => expect(loader).toHaveBeenCalledTimes(2));
  const db = config.get(Db);
  resolve({ db: { host: 'new' } });
  expect([await reloading, db.host]).toEqual([{ changed: ['db.host'] }, 'new']);
});

it('watches from the first read, and stays readable once closed', async () => {
  const { config, cwd } = create([], { files: { '.env': 'JOBS_EVERY=1\nDB_HOST=h' }, watch: true });
  const jobs = config.get(Jobs);
  writeFiles(cwd, { '.env': 'JOBS_EVERY=2\nDB_HOST=h' });
  await eventually(() => expect(jobs.every).toBe(2));
  await config.close();
  expect(config.get(Db).host).toBe('h');
});

function later() {
  let resolve: (values: object) => void;
  return { promise: new Promise<object>((given) => (resolve = given)), resolve };
}
