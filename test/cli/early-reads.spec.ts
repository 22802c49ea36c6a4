import { describe, expect, it } from '@jest/globals';
import { app, documents, env, fromSecret, pod } from '../manifests/support.js';

const CLASSES = `
  import { createConfig } from 'classconf/core';
  @Configuration('jobs') export class JobsConfig { @IsInt() every!: number; @IsBoolean() mail = false; }
  @Configuration('mail', { when: (config) => config.get(JobsConfig).mail })
  export class MailConfig { @IsString() from!: string; }`;
const STORE = `const config = createConfig({ loaders: [processEnvLoader({ prefix: 'SHOP' })] });`;
const LATER = `@Configuration('later') export class LaterConfig { @IsString() name!: string; }`;
const VALID = { SHOP_JOBS__EVERY: '5', SHOP_LATER__NAME: 'a' };
const paths = ({ issues }) => issues.map(({ path }) => path).sort();
const container = (variables: object) => ({
  input: documents(pod({ env: env({ NODE_ENV: 'production', ...variables }) })),
});

describe('a store that is read on import', () => {
  const { check, run } = app(`${CLASSES} ${STORE}
    console.log('every', config.get(JobsConfig).every.toFixed());
    ${LATER} ConfigModule.register(config);`);

  it('does not stop the import, so that check reports every class, once', async () => {
    expect(paths(await check(''))).toEqual(['jobs.every', 'later.name']);
  });

  it('needs no valid environment for a generator', async () => {
    const { code, stdout } = await run('env-example');
    expect([code, stdout]).toEqual([0, expect.stringContaining('\nSHOP_LATER__NAME=')]);
  });

  it("sees the container's variables", async () => {
    const given = { ...container(VALID), env: { SHOP_JOBS__EVERY: '9' } };
    expect(await run('check --manifest -', given)).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('every 5\n'),
    });
    const unknown = container({ ...VALID, SHOP_JOBS__EVERY: fromSecret('s', 'k') });
    expect((await check('--manifest -', unknown)).code).toBe(0);
  });

  it('gives its options to an app with no Nest module', async () => {
    const bare = app(`${CLASSES} ${STORE}`);
    expect(await bare.check('', { env: VALID })).toMatchObject({
      code: 0,
      checked: ['JobsConfig'],
    });
  });

  it('reports the invalid value that made import-time code throw', async () => {
    const fussy = app(`${CLASSES} ${STORE}
      if (config.get(JobsConfig).every !== 5) throw new Error('unusable');`);
    expect(paths(await fussy.check(''))).toEqual(['jobs.every']);
  });

  it('fails for a class that is read while it is off', async () => {
    const { code, issues } = await app(`${CLASSES} ${STORE} config.get(MailConfig);`).check('', {
      env: VALID,
    });
    expect([code, issues]).toMatchObject([1, [{ message: expect.stringContaining('MailConfig') }]]);
  });

  it('says that a read before an asynchronous source needs load()', async () => {
    const early = app(`${CLASSES}
      createConfig({ loaders: [async () => ({ jobs: { every: 1 } })] }).get(JobsConfig);`);
    expect(await early.check('')).toMatchObject({
      code: 0,
      unknowns: expect.arrayContaining([expect.stringContaining('load()')]),
    });
  });
});

describe('a conditional class', () => {
  const { check, explain, run } = app(`${CLASSES} ${STORE}
    ConfigModule.register(config);
    ConfigModule.when(config, MailConfig, async () => {
      await new Promise((resolve) => setTimeout(resolve, 50));
      @Configuration('smtp') class SmtpConfig { @IsString() host!: string; }
      return class MailModule {};
    });`);

  it('is not among those checked or explained while it is off', async () => {
    expect(await check('', { env: VALID })).toMatchObject({
      code: 0,
      checked: ['JobsConfig'],
      unknowns: ['MailConfig is not checked: its condition is false'],
    });
    expect(Object.keys(await explain('', { env: VALID }))).toEqual(['jobs.every', 'jobs.mail']);
  });

  it("is checked while it is on, with the classes of its module's late import", async () => {
    expect(paths(await check('', { env: { ...VALID, SHOP_JOBS__MAIL: 'true' } }))).toEqual([
      'mail.from',
      'smtp.host',
    ]);
  });

  it('stays off, with its module, when another field of the deciding class is wrong', async () => {
    expect(paths(await check('', { env: { SHOP_JOBS__EVERY: 'x' } }))).toEqual(['jobs.every']);
  });

  it("has its module's classes checked when the deciding field is wrong", async () => {
    const result = await check('', { env: { ...VALID, SHOP_JOBS__MAIL: 'maybe' } });
    expect(paths(result)).toEqual(['jobs.mail', 'smtp.host']);
  });

  it("is listed by a generator while it is off, with its module's classes", async () => {
    expect((await run('env-example', { env: VALID })).stdout).toMatch(
      /SHOP_MAIL__FROM=.*SHOP_SMTP__HOST=/s,
    );
  });

  it('is unverified where only the platform knows its condition', async () => {
    const result = await check(
      '--manifest -',
      container({ ...VALID, SHOP_JOBS__MAIL: fromSecret('s', 'k') }),
    );
    expect(result).toMatchObject({
      code: 0,
      checked: ['JobsConfig'],
      unverified: [{ origin: 'ConfigModule.when' }, { config: 'MailConfig' }],
    });
  });
});
