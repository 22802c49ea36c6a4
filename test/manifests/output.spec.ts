import { describe, expect, it } from '@jest/globals';
import { app, documents, env, fromSecret, object, pod } from './support.js';

const SECRET = 'Tr0ub4dor-and-3';
const leaks = (text: string) => [SECRET, btoa(SECRET), 'x7'].filter((form) => text.includes(form));

describe("a Secret's values", () => {
  const { run } = app(`
    import { directoryLoader } from 'classconf/core';
    console.log('the app prints', process.env.SHOP__SIZE);
    if (process.env.THROW) throw new Error('cannot use ' + process.env.SHOP__SIZE);
    @Configuration('shop') export class ShopConfig {
      @IsInt({ message: 'got $value' }) size = 1;
      @IsInt() short = 1;
      @IsIn(['a']) built = 'a';
      @IsInt() inDocument = 1;
      @IsInt() inFolder = 1;
      @IsInt() byCode = 1;
      @IsIn(['a']) initial = process.env.SHOP__SIZE;
      label = '';
    }
    ConfigModule.register({ loaders: [
      '/etc/shop/app.yaml', directoryLoader('/etc/shop', { secret: false }),
      () => ({ shop: { byCode: process.env.SHOP__SIZE } }), processEnvLoader(),
    ] });`);
  const manifest = (more = {}) =>
    documents(
      object('Secret', 's', {
        data: { key: btoa(SECRET), shop_in_folder: btoa(SECRET), shop_label: btoa(SECRET) },
        stringData: { short: 'x7', 'app.yaml': `shop: { inDocument: x7 }` },
      }),
      pod(
        {
          volumeMounts: [{ name: 'v', mountPath: '/etc/shop' }],
          env: env({
            ...{ SHOP__SIZE: fromSecret('s', 'key'), SHOP__SHORT: fromSecret('s', 'short') },
            ...{
              SHOP__BUILT: 'a-$(SHOP__SIZE)',
              SHOP__LABEL: 'plain',
              UNREAD: fromSecret('s', 'key'),
            },
            ...more,
          }),
        },
        { volumes: [{ name: 'v', secret: { secretName: 's' } }] },
      ),
    );

  it.each(['check', 'check --json', 'check --format github', 'explain', 'explain --json'])(
    'are masked by %s, though no field is marked',
    async (command) => {
      const { code, stdout, stderr } = await run(`${command} --manifest -`, { input: manifest() });
      expect(code).toBe(1);
      for (const field of [
        'size',
        'short',
        'built',
        'inDocument',
        'inFolder',
        'byCode',
        'initial',
      ]) {
        expect(stdout).toContain(`shop.${field}`);
      }
      expect(stderr).toContain('the app prints ******');
      expect(leaks(stdout + stderr)).toEqual([]);
    },
  );

  it('are masked in what the import throws, and as the profile', async () => {
    const thrown = await run('check --manifest -', { input: manifest({ THROW: 'on' }) });
    expect([thrown.code, thrown.stderr]).toEqual([2, expect.stringContaining('cannot use ******')]);
    const { stdout, stderr } = await run('check --manifest -', {
      input: manifest({ NODE_ENV: fromSecret('s', 'key') }),
    });
    expect(leaks(stdout + stderr)).toEqual([]);
  });
});

describe('--format github', () => {
  const { run } = app(`
    @Configuration('db') export class DbConfig { @IsString() host!: string; @IsInt() port = 1; }
    ConfigModule.register();`);
  const commands = (text: string) =>
    text.split(/[\r\n]/).filter((line) => /^\s*::|##\[/.test(line));

  it('puts each issue at its line, and one with no line at the container', async () => {
    const files = {
      'ops/a,b.yaml': documents(pod({ env: env({ NODE_ENV: 'production', DB__PORT: '50%' }) })),
    };
    const { code, stdout } = await run('check --manifest ops --format github', { files });
    expect(code).toBe(1);
    expect(commands(stdout)).toEqual([
      '::error file=ops/a%2Cb.yaml,line=7,title=Invalid configuration::db.host is not set; set DB__HOST',
      '::error file=ops/a%2Cb.yaml,line=12,title=Invalid configuration::db.port "50%25" is not a number; from DB__PORT in ops/a,b.yaml:12',
    ]);
    expect(stdout).toContain('Invalid configuration: 2 problems');
  });

  it('puts a warning that fails the check at its own line', async () => {
    const files = {
      'a.yaml': documents(pod({ env: env({ NODE_ENV: 'production', DB__HOST: 'undefined' }) })),
    };
    const command = 'check --manifest a.yaml --format github --fail-on-warnings';
    const { code, stdout } = await run(command, { files });
    expect([code, commands(stdout)]).toEqual([
      1,
      [expect.stringMatching(/^::error file=a.yaml,line=12,.*DB__HOST/)],
    ]);
  });

  it('warns of what is unverified, and names no file for a pipe', async () => {
    const input = documents(
      pod({ envFrom: [{ secretRef: { name: 's' } }], env: env({ NODE_ENV: 'production' }) }),
    );
    const { code, stdout } = await run('check --manifest - --format github', { input });
    expect([code, commands(stdout)]).toEqual([
      0,
      [
        expect.stringMatching(
          /^::warning title=Unverified configuration::db.host is not set, unless/,
        ),
      ],
    ]);
  });

  it('names the class of an issue that has no field', async () => {
    const conditional = app(`
      @Configuration('mail', { when: (config) => config.get(Flags).mail }) export class Mail {}
      @Configuration('flags') export class Flags { mail = false; }
      ConfigModule.register();`);
    const input = documents(
      pod({ envFrom: [{ secretRef: { name: 's' } }], env: env({ NODE_ENV: 'production' }) }),
    );
    const { stdout } = await conditional.run('check --manifest - --format github', { input });
    expect(commands(stdout)).toEqual([
      expect.stringMatching(/::Mail is not checked: .* sets FLAGS__MAIL; set FLAGS__MAIL in/),
    ]);
  });

  it('lets no name or value become a command', async () => {
    const hostile = {
      DB__HOST: 'a',
      DB__PORT: 'x\n::error::forged ##[error]too',
      '::notice::name': true,
      NODE_ENV: 'production',
    };
    const { stdout, stderr } = await run('check --manifest - --format github', {
      input: documents(pod({ env: env(hostile) })),
    });
    expect(commands(stdout + stderr).map((line) => line.split('::')[1])).toEqual(
      Array(2).fill('error title=Invalid configuration'),
    );
    expect(stdout + stderr).not.toContain('##[');
  });

  it('works without a manifest', async () => {
    const { stdout } = await run('check --format github', {
      files: { '.env': 'DB__HOST=a\nDB__PORT=x' },
    });
    expect(commands(stdout)).toEqual([expect.stringMatching(/^::error file=.env,line=2,/)]);
  });
});
