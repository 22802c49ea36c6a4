import { describe, expect, it } from '@jest/globals';
import { IsInt, IsString, Max, Min } from 'class-validator';
import { Configuration, Default, Duration, Profile, profileLoader, Resolve } from 'classconf/core';
import { bind, failure, load, type Setup } from '../support/load.js';

describe('the profile', () => {
  class Seen {
    profiles = ['unset'];
  }
  const active = async (setup: Setup) =>
    (await bind(Seen, { ...setup, loaders: [({ profiles }) => ({ profiles })] })).profiles;
  const files = { '.env': 'NODE_ENV=file' };

  it('is the option, else NODE_ENV, else that of .env, else development', async () => {
    expect(await active({ files, env: { NODE_ENV: 'real' }, profile: ['a', 'b'] })).toEqual([
      'a',
      'b',
    ]);
    expect(await active({ files, env: { NODE_ENV: 'real' } })).toEqual(['real']);
    expect(await active({ files })).toEqual(['file']);
    expect(await active({ files: { '.env': Buffer.from('NODE_ENV=wide', 'utf16le') } })).toEqual([
      'wide',
    ]);
    expect(await active({})).toEqual(['development']);
  });
});

describe('profileLoader', () => {
  class App {
    a = '';
    b = '';
    c = '';
  }
  const loaders = [profileLoader('config/application')];

  it('reads the base, then each profile, in any format', async () => {
    const files = {
      'config/application.yaml': '{ a: base, b: base, c: base }',
      'config/application-one.toml': 'b = "one"\nc = "one"',
      'config/application-two.json': '{"c":"two"}',
      'config/application-off.env': 'A=off',
    };
    const { config, warnings } = await load(App, {
      files,
      loaders,
      profile: ['one', 'none', 'two'],
    });
    expect([config, warnings]).toEqual([{ a: 'base', b: 'one', c: 'two' }, []]);
  });

  it('warns of no file at all, and of two formats of one file', async () => {
    expect((await load(App, { loaders })).warnings).toEqual([
      expect.stringContaining('config/application.* does not exist'),
    ]);
    const files = {
      'config/application.json': '{"a":"json"}',
      'config/application.yaml': 'a: yaml',
    };
    const { config, warnings } = await load(App, { loaders, files });
    expect([config.a, warnings]).toEqual(['yaml', [expect.stringContaining('are all read')]]);
  });
});

describe('@Default', () => {
  class Defaults {
    @Default('a', { profiles: ['a'] }) @Default('b', { profiles: ['b'] }) name: string;
    @Duration() @Default('30s') wait: number;
    @Default(['x']) list: string[];
  }

  it('takes the latest profile, is converted, and is fresh each time', async () => {
    (await bind(Defaults)).list.push('y');
    expect(await bind(Defaults, { profile: ['b', 'a'] })).toEqual({
      name: 'a',
      wait: 30_000,
      list: ['x'],
    });
    expect((await bind(Defaults, { profile: ['a', 'b'] })).name).toBe('b');
  });
});

describe('@Profile', () => {
  @Configuration('app')
  class App {
    @IsInt() @Max(10) workers = 1;
  }
  @Profile('production')
  class Production extends App {
    @Min(4) override workers = 4;
    region = 'eu';
  }
  @Profile('local')
  class Local extends App {
    override workers = 2;
  }

  it('replaces the class under its token while it is active', async () => {
    expect((await bind(App)).constructor).toBe(App);
    expect((await bind(App, { profile: 'production' })).constructor).toBe(Production);
    expect((await bind(App, { profile: ['production', 'local'] })).constructor).toBe(Local);
  });

  it.each([
    ['3', 'must not be less than 4'],
    ['11', 'must not be greater than 10'],
  ])('keeps the prefix and all rules: %s', async (value, message) => {
    const { issues } = await failure(App, { profile: 'production', env: { APP__WORKERS: value } });
    expect(issues).toMatchObject([{ path: 'app.workers', message }]);
  });

  it("keeps an inactive class's keys known under strict", async () => {
    expect(await bind(App, { strict: true, files: { 'a.yaml': 'app: { region: us }' } })).toEqual({
      workers: 1,
    });
  });

  it('refuses two rivals, and a class that extends nothing', async () => {
    class Base {
      a = 1;
    }
    @Profile('p')
    class One extends Base {}
    @Profile('p')
    class Two extends Base {}
    expect((await failure(Base, { profile: 'p' })).message).toContain(
      `replaced by both ${One.name} and ${Two.name}`,
    );
    expect(() => Profile('p')(class Alone {})).toThrow('needs Alone to extend');
  });
});

describe('@Resolve', () => {
  it('runs only for a field that no source sets, and its value is converted', async () => {
    let calls = 0;
    class Resolved {
      @Resolve(async ({ env, profiles }) => (calls++, `${env.N}${profiles.length}`))
      @IsInt()
      port: number;
    }
    const { config, store } = await load(Resolved, { env: { N: '8' } });
    expect([config.port, store.explain()[0].origin]).toEqual([81, '@Resolve']);
    expect([(await bind(Resolved, { env: { PORT: '1' } })).port, calls]).toEqual([1, 1]);
  });

  it('makes an issue of a rejection and of a hang, beside the others', async () => {
    let signal: AbortSignal;
    class Failing {
      @Resolve(() => Promise.reject(new Error('vault is sealed'))) @IsString() a: string;
      @Resolve((context) => new Promise(() => (signal = context.signal)), { timeout: 20 })
      b: string;
      @Resolve(async () => 11) @Max(10) c: number;
    }
    expect((await failure(Failing)).issues).toMatchObject([
      { path: 'a', message: 'could not be resolved: vault is sealed', hint: 'set A' },
      { path: 'b', message: 'was not resolved within the limit of 20 ms' },
      { path: 'c', origin: '@Resolve', message: 'must not be greater than 10' },
    ]);
    expect(signal.aborted).toBe(true);
  });
});

it('checks shapes and keys alike with a @Profile class, an alias or a class that cannot be built', async () => {
  class Pool {
    @IsInt() max = 1;
  }
  class App {
    @IsInt() workers = 1;
    pool = new Pool();
  }
  Profile('production')(class extends App {});
  Profile('eu')(
    class extends App {
      region = undefined.name;
    },
  );
  const files = { 'a.yaml': 'workers: &w [4]\npool: { mxa: 9 }\ncopy: *w' };
  const { issues } = await failure(App, { files, strict: true });
  expect(issues.map(({ variable, message }) => `${variable} ${message}`)).toEqual([
    'pool.mxa is not bound by any class',
    'copy.0 is not bound by any class',
    'workers must be a number, but is a list',
  ]);
});
