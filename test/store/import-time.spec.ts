import { expect, it } from '@jest/globals';
import { encrypt } from 'classconf/core';
import { classconf, compiled } from '../cli/run-cli.js';
import { project, runNode } from '../support/process.js';

const KEY = Buffer.alloc(32, 7).toString('base64');

const cwd = compiled({
  'app.ts': `
    import { Configuration, createConfig, Nested, processEnvLoader, SecretValue } from 'classconf/core';
    import { IsInt, IsString, IsUrl } from 'class-validator';
    class Tls { @IsString() ca!: string; }
    @Configuration('app') class App {
      @IsUrl() address!: string;
      @IsInt() port = 80;
      @IsString() key!: SecretValue;
      @IsString({ each: true }) origins!: string[];
      @Nested(() => Tls) tls!: Tls;
    }
    @Configuration('off', { when: () => false }) class Off { @IsString() host!: string; }
    const loaders = process.env.REMOTE ? [async () => ({}), processEnvLoader()] : undefined;
    const config = createConfig({ loaders });
    const { address, port, key, origins, tls } = config.get(App);
    console.log(new URL(address).host, port, key.reveal().length, origins.length, tls.ca.length,
      config.value('app.port'), config.get(Off).host.length);
    @Configuration('late') class Late { @IsInt() size!: number; }`,
  'populated.ts': `
    import { Configuration, createConfig } from 'classconf/core';
    @Configuration() class App { word = ''; }
    createConfig({ populateEnv: true, loaders: ['secret.env', require('classconf/core').processEnvLoader()] }).get(App);`,
  'secret.env': `WORD=${encrypt('hunter2-hunter2', KEY)}`,
  'extra.env': 'OTHER=1',
});

it.each([{ APP_PORT: 'x' }, { REMOTE: '1' }])(
  'lets check see every class after reads that fail: %j',
  async (env) => {
    const { code, stdout, stderr } = await classconf('check app.js --json', { cwd, env });
    expect([code, stderr.split('\n')[0]]).toEqual([1, 'localhost 80 0 0 0 80 0']);
    expect(JSON.parse(stdout).issues.map(({ path }) => path)).toEqual(
      expect.arrayContaining(['app.key', 'late.size']),
    );
  },
);

it('lets a generator run with no valid environment', async () => {
  const { code, stdout } = await classconf('env-example app.js', { cwd });
  expect([code, stdout]).toEqual([0, expect.stringContaining('LATE__SIZE')]);
});

it.each(['', '--env-file extra.env'])(
  'does not take what an import wrote for real variables %s',
  async (flags) => {
    const { stdout } = await classconf(`explain populated.js --json ${flags}`, {
      cwd,
      env: { CONFIG_ENCRYPTION_KEY: KEY },
    });
    expect(stdout).toContain('secret.env:1');
    expect(stdout).not.toMatch(/hunter2|the environment/);
  },
);

it('prints the report alone under exitOnError when a read fails at import time', async () => {
  const main = `class App { port = 80; }
    require('classconf/core').createConfig({ exitOnError: true }).get(App);`;
  const setup = { cwd: project({ 'main.cjs': main }), env: { PORT: 'x' } };
  const { code, stderr } = await runNode(['main.cjs'], setup);
  expect(code).toBe(1);
  expect(stderr).toMatch(/^Invalid configuration: 1 problem\n.*from PORT in the environment\n$/s);
});
