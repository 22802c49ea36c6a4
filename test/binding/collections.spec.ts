import { describe, expect, it } from '@jest/globals';
import { Transform, Type } from 'class-transformer';
import {
  ArrayMinSize,
  IsArray,
  IsInt,
  IsObject,
  IsOptional,
  IsString,
  Max,
  ValidateIf,
  ValidateNested,
} from 'class-validator';
import { ConfigKey, Duration, Nested, Split } from 'classconf/core';
import { bind, failure, load } from '../support/load.js';

class Server {
  @IsString() host: string;
  @IsInt() port = 80;
}

const summary = ({ issues }) => issues.map(({ path, message }) => `${path} ${message}`);

describe('lists', () => {
  class Lists {
    @IsString({ each: true }) names: string[] = ['default'];
    @IsInt({ each: true }) @Max(99, { each: true }) ports: number[] = [];
    @Type(() => Boolean) flags: boolean[] = [];
    @Split(';') @Duration() waits: number[] = [];
    weights = [1.5];
    tags = new Set<string>();
    namesFile = '';
  }

  it.each([
    [{ NAMES: 'a, b,' }, ['a', 'b']],
    [{ NAMES: '["a,b", 007]'.replace('007', '"007"') }, ['a,b', '007']],
    [{ NAMES: '[::1]:80,[::2]:80' }, ['[::1]:80', '[::2]:80']],
    [{ NAMES__1: 'b', NAMES_0: 'a' }, ['a', 'b']],
    [{ NAMES__1: 'b' }, ['default', 'b']],
    [{ NAMES: 'a,b', NAMES__0: 'x' }, ['x', 'b']],
    [{ NAMES_FILE: 'x', NAMES_0_X: 'y' }, ['default']],
  ])('take %j', async (env, names) => {
    expect((await bind(Lists, { env })).names).toEqual(names);
  });

  it('type their items', async () => {
    const env = { PORTS: '1,2', FLAGS: 'on,0', WAITS: '1s; 2m', WEIGHTS: '2,3', TAGS: 'a,b,a' };
    expect(await bind(Lists, { env, files: { 'a.yaml': 'names: [0042, true]' } })).toMatchObject({
      names: ['0042', 'true'],
      ports: [1, 2],
      flags: [true, false],
      waits: [1000, 120_000],
      weights: [2, 3],
      tags: new Set(['a', 'b']),
    });
  });

  it('are replaced whole, and patched by index', async () => {
    const files = {
      'a.yaml': 'ports: [1, 2, 3]\nnames: [a, b, c]',
      '.env': 'PORTS__2=9',
      'b.json': '{"ports":[4]}',
    };
    expect(await bind(Lists, { files, env: { NAMES__1: 'x' } })).toMatchObject({
      ports: [4],
      names: ['a', 'x', 'c'],
    });
  });

  it.each([
    [{ PORTS__0: '1', PORTS__2: '3' }, ['ports has a gap: there is an item 2, but no item 1']],
    [{ PORTS: '1,x,y' }, ['ports.1 is not a number', 'ports.2 is not a number']],
    [{ PORTS: '1,100' }, ['ports.1 must not be greater than 99']],
    [{ PORTS: '[1,null]' }, ['ports.1 is empty']],
    [{ NAMES: "['a']" }, ['names is not valid JSON: unexpected text at column 2']],
    [{ NAMES__FIRST: 'a' }, ['names must be a list, but has named keys']],
  ])('refuse %j', async (env, expected) => {
    expect(summary(await failure(Lists, { env }))).toEqual(expected);
  });

  it('name the line of a bad item', async () => {
    const { issues } = await failure(Lists, { files: { 'a.yaml': 'ports:\n  - 1\n  - 100' } });
    expect(issues).toMatchObject([{ variable: 'ports.1', origin: 'a.yaml:3', value: 100 }]);
  });

  it('give each instance its own default', async () => {
    (await bind(Lists)).names.push('changed');
    expect((await bind(Lists)).names).toEqual(['default']);
  });
});

describe('maps', () => {
  class Maps {
    @IsString({ each: true }) headers: Record<string, string> = {};
    @IsInt({ each: true }) limits: Map<string, number> = new Map([['base', 1]]);
    @IsOptional() @IsObject() extra: Record<string, unknown>;
    pool = { minIdle: 1, name: 'p' };
    headersEnabled = false;
  }

  it('keep the spelling of their keys', async () => {
    const files = {
      'a.yaml': 'headers:\n  X-Trace: 1\n  x_trace: 2\n  app.kubernetes.io/name: shop',
    };
    expect(
      (await bind(Maps, { files, env: { HEADERS__Mixed_Case: '3', HEADERS_ENABLED: 'on' } }))
        .headers,
    ).toEqual({
      'X-Trace': '1',
      x_trace: '2',
      'app.kubernetes.io/name': 'shop',
      Mixed_Case: '3',
    });
  });

  it('merge key by key, with the default and JSON text', async () => {
    const config = await bind(Maps, {
      files: { 'a.yaml': 'limits: { a: 2, b: 3 }' },
      env: { LIMITS: '{"b":"4"}' },
    });
    expect([...config.limits]).toEqual([
      ['base', 1],
      ['a', 2],
      ['b', 4],
    ]);
  });

  it("let a variable and a file meet on one key, in the file's spelling", async () => {
    const files = { '.env': 'HEADERS__X_LOW=0', 'a.yaml': 'headers: { X-Trace: a, X-Low: b }' };
    expect((await bind(Maps, { files, env: { HEADERS__X_TRACE: 'c' } })).headers).toEqual({
      'X-Trace': 'c',
      'X-Low': 'b',
    });
  });

  it('type each key of a plain default by its value', async () => {
    const { config, warnings } = await load(Maps, {
      env: { POOL_MIN_IDLE: '5', POOL__NAME: '007' },
    });
    expect([config.pool, warnings]).toEqual([{ minIdle: 5, name: '007' }, []]);
  });

  it('nest, and lose no digits, where nothing gives a type', async () => {
    const files = {
      'a.yaml': 'extra: { a: { b: 1, c: [x] }, version: 1.10 }',
      'b.json': '{"extra":{"id":12345678901234567890}}',
    };
    expect((await bind(Maps, { files, env: { EXTRA__A__B: 'two' } })).extra).toEqual({
      a: { b: 'two', c: ['x'] },
      version: '1.10',
      id: '12345678901234567890',
    });
  });

  it.each([
    [{ LIMITS__A: 'x' }, 'limits.A is not a number'],
    [{ LIMITS: 'a=1' }, 'limits must have keys, but is a single value'],
    [{ LIMITS: '{"a":' }, 'limits is not valid JSON: it ends too early'],
  ])('refuse %j', async (env, expected) => {
    expect(summary(await failure(Maps, { env }))).toEqual([expected]);
  });
});

describe('nested classes', () => {
  class Sections {
    @Nested(() => Server) main: Server;
    @IsOptional() @ValidateNested() @Type(() => Server) backup?: Server;
  }

  it('are instances, and merge key by key', async () => {
    const config = await bind(Sections, {
      files: { 'a.yaml': 'main: { host: a, port: 1 }' },
      env: { MAIN__PORT: '2', BACKUP: '{"host":"b"}' },
    });
    expect(config).toEqual({ main: { host: 'a', port: 2 }, backup: { host: 'b', port: 80 } });
    expect([config.main, config.backup].map((each) => each instanceof Server)).toEqual([
      true,
      true,
    ]);
  });

  it('report each missing field of an absent or blank section', async () => {
    for (const files of [undefined, { 'a.yaml': 'main:\nbackup:\n' }]) {
      expect((await failure(Sections, { files })).issues).toMatchObject([
        { path: 'main.host', message: 'is not set', variable: 'MAIN__HOST' },
      ]);
    }
  });

  it('are required, alone or in a list, through @ValidateNested and @Type', async () => {
    class Classic {
      @ValidateNested() @Type(() => Server) main: Server;
      @ValidateNested({ each: true }) @Type(() => Server) others: Server[];
    }
    expect(summary(await failure(Classic, { env: { OTHERS__0__PORT: '1' } }))).toEqual([
      'main.host is not set',
      'others.0.host is not set',
    ]);
  });

  it('leave an optional one undefined until one of its fields is set', async () => {
    const env = { MAIN__HOST: 'a', BACKUP_SERVICE_HOST: 'x', BACKUP__HOST: '' };
    expect((await bind(Sections, { env })).backup).toBeUndefined();
    expect(
      summary(await failure(Sections, { env: { MAIN__HOST: 'a', BACKUP__PORT: '1' } })),
    ).toEqual(['backup.host is not set']);
  });

  it('start from a default instance without changing it', async () => {
    const shared = Object.assign(new Server(), { host: 'shared' });
    class WithDefault {
      server = shared;
    }
    expect((await bind(WithDefault, { env: { SERVER__PORT: '1' } })).server).toEqual({
      host: 'shared',
      port: 1,
    });
    expect(shared.port).toBe(80);
  });

  it('are not validated while @ValidateIf is false', async () => {
    class Gated {
      on = false;
      @ValidateIf((config) => config.on) @Nested(() => Server) server: Server;
    }
    expect((await bind(Gated)).on).toBe(false);
    expect(summary(await failure(Gated, { env: { ON: '1' } }))).toEqual(['server.host is not set']);
  });

  it('may refer to themselves', async () => {
    class Chain {
      name = '';
      @IsOptional() @Nested(() => Chain) next?: object;
    }
    expect(await bind(Chain, { env: { NEXT__NEXT__NAME: 'c' } })).toEqual({
      name: '',
      next: { name: '', next: { name: 'c' } },
    });
  });

  it('bind and validate what a @Transform returns', async () => {
    class Parsed {
      @Transform(({ value }) => ({ host: value.split(':')[0], port: value.split(':')[1] }))
      @Nested(() => Server)
      server: Server;
    }
    expect((await bind(Parsed, { env: { SERVER: 'a:1' } })).server).toEqual({ host: 'a', port: 1 });
    expect(summary(await failure(Parsed, { env: { SERVER: 'a:x' } }))).toEqual([
      'server.port is not a number',
    ]);
  });

  it("follow @Type's discriminator", async () => {
    class Store {
      @ConfigKey() kind: string;
    }
    class Disk extends Store {
      @IsString() path: string;
    }
    class Memory extends Store {
      @IsInt() size = 1;
    }
    const subTypes = [
      { name: 'disk', value: Disk },
      { name: 'memory', value: Memory },
    ];
    class Cache {
      @Type(() => Store, { discriminator: { property: 'kind', subTypes } }) store: Store;
    }
    const { store } = await bind(Cache, { env: { STORE__KIND: 'memory', STORE__SIZE: '5' } });
    expect([store instanceof Memory, store]).toEqual([true, { kind: 'memory', size: 5 }]);
    expect(summary(await failure(Cache, { env: { STORE__KIND: 'tape' } }))).toEqual([
      'store.kind must be one of: disk, memory',
    ]);
  });
});

describe('lists and maps of classes', () => {
  class Fleet {
    @Nested(() => Server) servers: Server[] = [];
    @Nested(() => Server, { map: true }) regions: Record<string, Server> = {};
    @Nested(() => Server, { map: true }) zones: Map<string, Server>;
  }

  it('patch one field of one item', async () => {
    const files = {
      'a.yaml': 'servers:\n  - { host: a, port: 1 }\n  - host: b\nregions:\n  eu-west: { host: e }',
    };
    const env = {
      SERVERS__1__PORT: '2',
      SERVERS_2_HOST: 'c',
      REGIONS__EU_WEST__PORT: '3',
      ZONES_US_EAST_HOST: 'u',
    };
    const fleet = await bind(Fleet, { files, env });
    expect(fleet.servers).toEqual([
      { host: 'a', port: 1 },
      { host: 'b', port: 2 },
      { host: 'c', port: 80 },
    ]);
    expect(fleet.regions).toEqual({ 'eu-west': { host: 'e', port: 3 } });
    expect(fleet.zones.get('US_EAST')).toBeInstanceOf(Server);
  });

  it('report each item by its path', async () => {
    const error = await failure(Fleet, {
      env: { SERVERS: '[{"host":"a"},{"port":"x"}]', REGIONS__EU__PORT: '1' },
    });
    expect(summary(error)).toEqual([
      'servers.1.host is not set',
      'servers.1.port is not a number',
      'regions.EU.host is not set',
    ]);
    expect(error.issues[0].variable).toBe('SERVERS__1__HOST');
  });

  it('validate default items, and the list itself', async () => {
    class Defaults {
      @Nested(() => Server) servers = [{ port: 1 }];
      @IsArray() @ArrayMinSize(1) @ValidateNested({ each: true }) @Type(() => Server) others = [];
    }
    expect(summary(await failure(Defaults))).toEqual([
      'servers.0.host is not set',
      'others must contain at least 1 elements',
    ]);
  });

  it('are told by the data where the compiler left no type', async () => {
    class NoMetadata {
      @Nested(() => Server) servers;
    }
    expect((await bind(NoMetadata, { env: { SERVERS__0__HOST: 'a' } })).servers).toEqual([
      { host: 'a', port: 80 },
    ]);
  });
});

it('gives a @Transform a structure from all its names, over its default', async () => {
  const same = Transform(({ value }) => value);
  class Structures {
    @same @Nested(() => Server) server: Server;
    @same hosts = ['a', 'b'];
    @same headers = { keep: 'k', a: '0' };
  }
  expect(
    await bind(Structures, {
      env: { SERVER_HOST: 'h', SERVER_PORT: '1', HOSTS_1: 'x', HEADERS_A: '9' },
    }),
  ).toEqual({
    server: { host: 'h', port: 1 },
    hosts: ['a', 'x'],
    headers: { keep: 'k', a: '9' },
  });
});

it('warns of a typo inside an optional section that it leaves absent', async () => {
  class Optional {
    @IsOptional() @Nested(() => Server) backup?: Server;
  }
  expect((await load(Optional, { files: { 'a.yaml': 'backup: { hsot: x }' } })).warnings).toEqual([
    expect.stringContaining('did you mean backup.host?'),
  ]);
});
