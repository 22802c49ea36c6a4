import { describe, expect, it } from '@jest/globals';
import { IsBoolean, IsIn, IsInt, IsString, ValidateBy, ValidateIf } from 'class-validator';
import {
  ConditionHelpers as If,
  Configuration,
  Duration,
  encrypt,
  IsRequiredIf,
  Nested,
  Secret,
} from 'classconf/core';
import { inspect } from 'node:util';
import { bind, failure, load } from '../../support/load.js';

const paths = ({ issues }) => issues.map(({ path }) => path);

describe('a condition', () => {
  it('requires a value under a NODE_ENV that the class does not declare', async () => {
    const differs = ValidateBy({
      name: 'differs',
      validator: { validate: (value, { object }: any) => value !== object.NODE_ENV },
    });
    @Configuration('mail')
    class Mail {
      @ValidateIf((o) => o.NODE_ENV === 'production') @IsString() host: string;
      @IsRequiredIf({ condition: If.propertyEquals('NODE_ENV', 'production') }) from?: string;
      @differs name = 'production';
      @ValidateIf((o) => o.user) @IsString() password: string;
    }
    expect(await bind(Mail, { env: { NODE_ENV: 'test', USER: 'root' } })).toEqual({
      name: 'production',
    });
    const files = { '.env': 'NODE_ENV=production\nMAIL_USER=me' };
    expect(paths(await failure(Mail, { files }))).toEqual(['mail.host', 'mail.from']);
  });

  it('may call getters and methods that use private state', async () => {
    class App {
      #on = true;
      get on() {
        return this.#on;
      }
      isOn() {
        return this.#on;
      }
      @ValidateIf((o) => o.on && o.isOn() && o instanceof App) @IsString() host: string;
    }
    expect((await failure(App)).issues).toMatchObject([{ message: 'is not set' }]);
  });

  it.each<[(o) => boolean, boolean]>([
    [(o) => o.CLOUD === 'true', true],
    [(o) => o.CLOUD !== 'false', true],
    [(o) => ['1', 'true'].includes(o.CLOUD), true],
    [(o) => o.SHARDS === '2', true],
    [(o) => o.CLOUD, false],
    [(o) => !o.CLOUD, false],
    [(o) => o.CLOUD === true || o.CLOUD === 'true', false],
    [(o) => String(o.CLOUD) === 'true', false],
    [(o) => o.SHARDS !== 2, false],
    [(o) => o.SHARDS > 1, false],
    [(o) => Number.isInteger(o.SHARDS), false],
  ])('%s draws a warning: %s', async (condition, warns) => {
    class App {
      @IsBoolean() CLOUD: boolean;
      @IsInt() SHARDS: number;
      @ValidateIf(condition) @IsString() KEY = '';
    }
    const { warnings } = await load(App, { files: { '.env': 'CLOUD=true\nSHARDS=2' } });
    const warning = expect.stringMatching(/KEY compares \w+ \(\w+ in .env:\d\) with text/);
    expect(warnings).toEqual(warns ? [warning] : []);
  });
});

describe('a rule that is switched off', () => {
  class Tls {
    @IsString() cert: string;
    @IsInt() port = 443;
    @Secret() pin = '';
  }

  it('lets the word that its condition names through', async () => {
    const unless = (word) => ValidateIf((_, value) => value !== word);
    class App {
      @unless('auto') @IsInt() workers: number | 'auto';
      @ValidateIf((o) => o.ttl !== 'never') @Duration() ttl: number | 'never';
      @unless('all') @IsInt({ each: true }) ids: number[] | 'all';
      @unless(false) @Nested(() => Tls) tls: Tls | false;
      @unless('off') @Nested(() => Tls) proxy: Tls | 'off';
      @unless('') @IsInt() empty: number;
    }
    const files = {
      'a.yaml': "{ workers: auto, ttl: never, ids: all, tls: false, empty: '' }",
      '.env': 'PROXY=off',
    };
    const { config, warnings } = await load(App, { files });
    expect([config, warnings]).toEqual([
      { workers: 'auto', ttl: 'never', ids: 'all', tls: false, proxy: 'off' },
      [],
    ]);
    expect((await bind(App, { files, env: { WORKERS: '4' } })).workers).toBe(4);
    expect(paths(await failure(App, { files, env: { WORKERS: 'many' } }))).toEqual(['workers']);
  });

  it('does not type the field from outside its groups', async () => {
    class App {
      @IsIn(['a'], { groups: ['strict'] }) @IsString({ always: true }) mode: string;
    }
    expect((await bind(App, { env: { MODE: 'b' }, validation: { groups: ['loose'] } })).mode).toBe(
      'b',
    );
    expect(
      paths(await failure(App, { env: { MODE: 'b' }, validation: { groups: ['strict'] } })),
    ).toEqual(['mode']);
  });

  class Gated {
    on = false;
    @ValidateIf((o) => o.on) @Nested(() => Tls) tls: Tls;
  }

  it('leaves a section that nothing sets undefined', async () => {
    expect((await bind(Gated)).tls).toBeUndefined();
    expect((await bind(Gated, { env: { TLS_PORT: '1' } })).tls).toMatchObject({ port: 1 });
  });

  it('warns of a value that does not fit, and keeps secrets in it', async () => {
    const { config, warnings } = await load(Gated, { env: { TLS_PORT: 'x' } });
    expect([config.tls.port, warnings]).toEqual([
      'x',
      [expect.stringMatching(/^TLS_PORT in .* does not fit tls.port/)],
    ]);
    expect(
      inspect(await bind(Gated, { files: { 'a.yaml': 'tls: [{ pin: hidden }]' } })),
    ).not.toContain('hidden');
  });

  it('masks what it decrypted in a value that it keeps as loaded', async () => {
    class Open {
      cert = '';
    }
    class App {
      @ValidateIf(() => false) @Nested(() => Open) tls: Open;
    }
    const encryptionKey = 'k'.repeat(32);
    const files = { 'a.yaml': `tls:\n  - cert: ${encrypt('hidden', encryptionKey)}` };
    const config = await bind(App, { files, encryptionKey });
    expect([config.tls, inspect(config)]).toEqual([[{ cert: 'hidden' }], "App { tls: '******' }"]);
  });
});
