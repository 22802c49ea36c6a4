import { expect, it } from '@jest/globals';
import { COMPILERS, withEsbuild } from '../support/compilers.js';
import { project, runNode } from '../support/process.js';

const SOURCE = `
  import { ConfigKey, describeConfig, IsRequiredIf, Secret } from 'classconf/core';
  import { Expose } from 'class-transformer';
  import { IsInt, IsString } from 'class-validator';
  const isSmtp = (config: any) => config.mode === 'smtp';
  class Base { first = 1; @IsInt() second = 2; @IsString() third!: string; }
  class App extends Base {
    @IsString() host!: string;
    mode = 'none';
    @Secret() password = '';
    @ConfigKey('URL') url!: string;
    @IsRequiredIf({ condition: isSmtp }) from?: string;
    @IsRequiredIf({ condition: (config) => config?.mode ?? false }) to?: string;
    last = 3;
    @Expose() exposed!: string;
  }
  console.log(JSON.stringify(describeConfig([App]).map((s) => [s.path, ...s.requiredWhen].join(': '))));`;

it.each([...COMPILERS, ['esbuild, minified', (source: string) => withEsbuild(source, true)]])(
  '%s gives the same order of fields and the same conditions',
  async (_, compile) => {
    const { stdout } = await runNode(['main.cjs'], {
      cwd: project({ 'main.cjs': await compile(SOURCE) }),
    });
    expect(JSON.parse(stdout)).toEqual([
      'first',
      'second',
      'third',
      'host',
      'mode',
      'password',
      'url',
      'from: its condition holds',
      'to: its condition holds',
      'last',
      'exposed',
    ]);
  },
);

it('keeps decorators through a mapped type that is the first to load class-validator', async () => {
  const main = `
    import { ConfigKey, loadConfigSync, Secret } from 'classconf/core';
    import { PickType } from '@nestjs/mapped-types';
    class Whole {}
    Secret()(Whole.prototype, 'dsn');
    ConfigKey('SENTRY_DSN')(Whole.prototype, 'dsn');
    class Part extends PickType(Whole, ['dsn']) {}
    const part = loadConfigSync({ providers: [Part] }).get(Part);
    console.log(part.dsn, JSON.stringify(part));`;
  const { stdout } = await runNode(['main.mjs'], {
    cwd: project({ 'main.mjs': main }),
    env: { SENTRY_DSN: 'x' },
  });
  expect(stdout).toBe('x {"dsn":"******"}\n');
});
