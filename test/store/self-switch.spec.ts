import { describe, expect, it, jest } from '@jest/globals';
import { ConfigService } from '@nestjs/config';
import { IsBoolean, IsIn, IsInt, IsString } from 'class-validator';
import {
  ConfigKey,
  ConfigModule,
  Configuration,
  createConfig,
  Default,
  fromSchema,
  loadConfig,
  Profile,
  Resolve,
  Secret,
} from 'classconf';
import { z } from 'zod';
import { startApp } from '../support/app.js';
import { failure, isolated, type Setup } from '../support/load.js';
import { writeFiles } from '../support/sandbox.js';

async function start(config, setup?: Setup) {
  const { options, ...rest } = isolated([config].flat(), setup);
  return { store: await loadConfig(options), ...rest };
}

const isActive = async (config, setup?: Setup) =>
  (await start(config, setup)).store.isActive(config);

@Configuration('mail', { when: (config) => config.value('mail.enabled') })
class ByPath {
  @IsBoolean() enabled = true;
  @IsInt() port = 25;
  @Secret() password = '';
}
@Configuration('mail', { when: (config) => config.value('MAIL_ENABLED') })
class ByName extends ByPath {}
@Configuration('mail', { when: (config): boolean => config.get(ByGet).enabled })
class ByGet extends ByPath {}

describe.each([ByPath, ByName, ByGet])('%p', (Mail) => {
  it.each([
    [undefined, true],
    ['', true],
    ['true', true],
    ['FALSE', false],
  ])('takes MAIL_ENABLED=%s as %s', async (MAIL_ENABLED, expected) => {
    const setup = { env: { MAIL_ENABLED } };
    expect(await isActive(Mail, setup)).toBe(expected);
    expect(createConfig(isolated([Mail], setup).options).isActive(Mail)).toBe(expected);
  });

  it('reports the deciding value alone if it cannot be converted', async () => {
    const { issues } = await failure(Mail, { env: { MAIL_ENABLED: 'flase', MAIL_PORT: 'x' } });
    expect(issues).toMatchObject([
      { path: 'mail.enabled', variable: 'MAIL_ENABLED', value: 'flase' },
    ]);
  });

  it('gives its fields in their types while it is inactive, also after a reload', async () => {
    const files = { '.env': 'MAIL_ENABLED=false\nMAIL_PORT=x\nMAIL_PASSWORD=hunter2' };
    const { store, cwd, warnings } = await start(Mail, { files, strict: true });
    const paths = ['mail.enabled', 'MAIL_ENABLED', 'mail.port'];
    expect(paths.map((path) => store.value(path))).toEqual([false, false, undefined]);
    expect(JSON.stringify(store.value('mail'))).toBe('{"enabled":false,"password":"******"}');
    await store.reload();
    expect(warnings).toEqual([]);
    writeFiles(cwd, { '.env': 'MAIL_PORT=26' });
    await store.reload();
    expect(paths.map((path) => store.value(path))).toEqual([true, true, 26]);
    expect(warnings).toEqual([expect.stringContaining('a restart would switch it on')]);
  });
});

it('sees @Default, a @Profile class and an alias', async () => {
  @Configuration('cache', { when: (config) => config.value('cache.enabled') })
  class Cache {
    @ConfigKey('CACHE_ON', { aliases: ['USE_CACHE'] })
    @Default('yes')
    @IsBoolean()
    enabled!: boolean;
  }
  expect(await isActive(Cache)).toBe(true);
  expect(await isActive(Cache, { env: { USE_CACHE: 'no' } })).toBe(false);

  @Configuration('debug', { when: (config) => config.value('debug.enabled') })
  class Debug {
    enabled = false;
  }
  @Profile('staging')
  class StagingDebug extends Debug {
    enabled = true;
  }
  expect(await isActive(Debug)).toBe(false);
  expect((await start(Debug, { profile: 'staging' })).store.get(Debug)).toBeInstanceOf(
    StagingDebug,
  );
});

it('is inactive while a required deciding field is not set', async () => {
  @Configuration('sentry', { when: (config) => config.value('sentry.dsn') })
  class Sentry {
    @IsString() dsn!: string;
  }
  expect(await isActive(Sentry)).toBe(false);
  expect(await isActive(Sentry, { env: { SENTRY_DSN: 'd' } })).toBe(true);
});

it('reports a misspelt choice, and masks a secret one', async () => {
  @Configuration('disk', { when: (config) => config.value('disk.driver') === 's3' })
  class Disk {
    @IsIn(['s3', 'local']) driver = 'local';
  }
  const env = { DISK_DRIVER: 'hunter2' };
  expect((await failure(Disk, { env })).issues).toMatchObject([{ path: 'disk.driver' }]);
  expect((await failure(Disk, { env, sensitive: ['disk.driver'] })).message).not.toContain(
    'hunter2',
  );
});

it('refuses to decide by a field that waits for its @Resolve', async () => {
  const resolve = jest.fn(() => true);
  @Configuration('flag', { when: (config) => config.value('flag.on') })
  class Flag {
    @Resolve(resolve) on = false;
  }
  expect((await failure(Flag)).message).toContain(
    'its @Resolve runs only once its class is active',
  );
  expect(await isActive(Flag, { env: { FLAG_ON: 'no' } })).toBe(false);
  expect(resolve).not.toHaveBeenCalled();
});

it.each([z.boolean().default(true), z.stringbool().default(true)])(
  'sees a field of a schema, %#',
  async (enabled) => {
    @Configuration('sms', { when: (config) => config.value('sms.enabled') })
    class Sms extends fromSchema(z.object({ enabled, host: z.string() })) {}
    expect(await isActive(Sms, { env: { SMS_HOST: 'h' } })).toBe(true);
    const { store } = await start(Sms, { env: { SMS_ENABLED: 'false' } });
    expect([store.isActive(Sms), Boolean(store.value('sms.enabled'))]).toEqual([false, false]);
    expect((await failure(Sms, { env: { SMS_ENABLED: 'flase' } })).issues).toMatchObject([
      { path: 'sms.enabled' },
    ]);
  },
);

it("gives another class's condition the type of an inactive field", async () => {
  @Configuration('outbox', { when: (config) => config.value('mail.enabled') === false })
  class Outbox {
    size = 1;
  }
  const { store } = await start([Outbox, ByPath], { env: { MAIL_ENABLED: 'off' } });
  expect(store.isActive(Outbox)).toBe(true);
  const { issues } = await failure([Outbox, ByPath], { env: { MAIL_ENABLED: 'flase' } });
  expect(issues).toHaveLength(1);
});

it('gives no text for a boolean without implicit conversion, or in a lazy store', () => {
  const setup = { env: { MAIL_ENABLED: 'false' }, implicitConversion: false };
  expect(createConfig(isolated([ByPath], setup).options).value('mail.enabled')).toBe(false);
});

it('gives the bridge the fields of an inactive class in their types', async () => {
  const { options } = isolated([ByPath], { env: { MAIL_ENABLED: 'false', MAIL_PORT: 'x' } });
  const app = await startApp({
    imports: [ConfigModule.register(options), ConfigModule.bridge(ConfigService)],
  });
  const service = app.get(ConfigService);
  const paths = ['mail.enabled', 'MAIL_ENABLED', 'mail.port', 'MAIL_PORT'];
  expect(paths.map((path) => service.get(path, 'fallback'))).toEqual([
    false,
    false,
    'fallback',
    'fallback',
  ]);
  expect(service.get('mail').enabled).toBe(false);
});
