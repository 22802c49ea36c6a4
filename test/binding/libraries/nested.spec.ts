import { describe, expect, it } from '@jest/globals';
import { plainToInstance, Transform, Type } from 'class-transformer';
import { IsIn, IsInt, IsOptional, IsString, Max, ValidateNested } from 'class-validator';
import { ConfigKey, Default, Nested, Resolve, Secret } from 'classconf/core';
import { inspect } from 'node:util';
import { bind, failure, load } from '../../support/load.js';

const summary = ({ issues }) => issues.map(({ path, message }) => `${path} ${message}`);

class Item {
  @Max(9) n = 1;
  @Secret() pin = '';
}
const item = (n: number) => Object.assign(new Item(), { n, pin: 'hidden' });

describe('@ValidateNested with no class', () => {
  class Untold {
    @ValidateNested({ each: true }) items: Item[];
  }

  it('refuses what is no object, and warns of the rest', async () => {
    const { issues } = await failure(Untold, { files: { 'a.yaml': 'items:\n  - n: x\n  - junk' } });
    expect(issues).toMatchObject([
      { path: 'items.1', message: 'must be an object', origin: 'a.yaml:3' },
    ]);
    expect((await load(Untold, { files: { 'a.yaml': 'items: [{ n: x }]' } })).warnings).toEqual([
      expect.stringMatching(/^items from items in a.yaml:1 is not validated.*@Type/),
    ]);
  });

  it('validates instances, whatever built them', async () => {
    class Built {
      @ValidateNested({ each: true })
      @Transform(({ value }) => plainToInstance(Item, JSON.parse(value)))
      transformed: unknown[];
      @ValidateNested() @Resolve(() => item(11)) resolved: unknown;
      @ValidateNested() loaded: unknown;
      @ValidateNested({ each: true }) mixed: unknown[] = [item(13), { n: 1 }];
      @ValidateNested() get computed(): unknown {
        return item(14);
      }
    }
    const loaders = [() => ({ transformed: '[{"n":1},{"n":10}]', loaded: item(12) })];
    expect(
      (await failure(Built, { loaders })).issues.map(({ path, value }) => [path, value]).sort(),
    ).toEqual([
      ['computed.n', 14],
      ['loaded.n', 12],
      ['mixed.0.n', 13],
      ['resolved.n', 11],
      ['transformed.1.n', 10],
    ]);
  });

  it('masks their secrets', async () => {
    class Built {
      @ValidateNested() loaded: unknown;
    }
    const { config, store, warnings } = await load(Built, {
      loaders: [() => ({ loaded: item(2) })],
    });
    expect([config.loaded, warnings]).toEqual([{ n: 2, pin: 'hidden' }, []]);
    expect(inspect(config) + JSON.stringify(store.explain())).not.toContain('hidden');
  });
});

describe('@Type', () => {
  class Disk {
    @IsString() path = '/data';
  }
  class S3 {
    @IsString() bucket: string;
  }

  it('picks the class by the values beside it', async () => {
    class App {
      @Type((o) => (o.object.driver === 's3' ? S3 : Disk)) storage: S3 | Disk;
      @ConfigKey('STORAGE_DRIVER') @IsIn(['s3', 'disk']) driver = 'disk';
    }
    expect((await bind(App)).storage).toBeInstanceOf(Disk);
    const { storage } = await bind(App, { env: { STORAGE_DRIVER: 'S3', STORAGE_BUCKET: 'b' } });
    expect([storage instanceof S3, storage]).toEqual([true, { bucket: 'b' }]);
    expect(summary(await failure(App, { env: { STORAGE_DRIVER: 's3' } }))).toEqual([
      'storage.bucket is not set',
    ]);
  });

  it("may look into the field's own keys, and a throw is an issue", async () => {
    class App {
      @Type(({ object, property }) => (object[property].kind === 's3' ? S3 : Disk)) storage: object;
    }
    const env = { STORAGE_KIND: 's3', STORAGE_BUCKET: 'b' };
    expect((await bind(App, { env })).storage).toBeInstanceOf(S3);
    expect(summary(await failure(App))).toEqual([
      expect.stringContaining('storage has a @Type that threw'),
    ]);
  });

  it('follows the options of a discriminator', async () => {
    const discriminator = { property: 'kind', subTypes: [{ name: 'disk', value: Disk }] };
    class App {
      @Type(() => Object, { discriminator, keepDiscriminatorProperty: true }) kept: object;
      @Type(undefined, { discriminator }) @IsOptional() dropped?: object;
      @Type(undefined, { discriminator }) @IsOptional() absent?: object;
    }
    expect(await bind(App, { env: { KEPT_KIND: 'disk', DROPPED_KIND: 'disk' } })).toEqual({
      kept: { kind: 'disk', path: '/data' },
      dropped: { path: '/data' },
    });
  });
});

describe('an instance that a @Transform returns', () => {
  class Retry {
    @Transform(({ value }) => value * 1000) @Max(9000) wait: number;
    @IsInt() tries = 1;
    @Default('exponential') backoff: string;
  }

  it.each([(plain) => plainToInstance(Retry, plain), (plain) => Object.assign(new Retry(), plain)])(
    'has been through its own transforms once, case %#',
    async (build) => {
      class App {
        @Transform(({ value }) => build(value)) @Type(() => Retry) one: Retry;
        @Transform(({ value }) => value.map(build)) @Nested(() => Retry) many: Retry[];
      }
      const env = { ONE_WAIT: '5', ONE_TRIES: '2', MANY_0_WAIT: '6' };
      expect(await bind(App, { env })).toEqual({
        one: { wait: 5000, tries: 2, backoff: 'exponential' },
        many: [{ wait: 6000, tries: 1, backoff: 'exponential' }],
      });
      expect((await failure(App, { env: { ...env, MANY_0_WAIT: '10' } })).issues).toMatchObject([
        { path: 'many.0.wait', value: 10_000, variable: 'MANY_0_WAIT' },
      ]);
    },
  );

  it('is kept as it is, private state and all', async () => {
    class Address {
      readonly #text: string;
      @IsString() host: string;
      constructor(text: string) {
        this.#text = text;
        this.host = text.split(':')[0];
      }
      get text() {
        return this.#text;
      }
    }
    class App {
      @Type(() => Address) @Transform(({ value }) => new Address(value)) address: Address;
      @Type(() => RegExp) @Transform(({ value }) => new RegExp(value)) pattern: RegExp;
    }
    const { address, pattern } = await bind(App, { env: { ADDRESS: 'a:1', PATTERN: 'b' } });
    expect([address.text, address.host, pattern]).toEqual(['a:1', 'a', /b/]);
  });

  it('is not written to by a reload, as others may share it', async () => {
    const presets = { low: item(1), high: item(2) };
    class App {
      @Transform(({ value }) => presets[value]) @Nested(() => Item) preset: Item;
    }
    const env = { PRESET: 'low' };
    const { config, store } = await load(App, { env });
    env.PRESET = 'high';
    await store.reload();
    expect([config.preset.n, presets.low.n]).toEqual([2, 1]);
  });
});
