import { expect, it } from '@jest/globals';
import swc from '@swc/core';
import esbuild from 'esbuild';
import ts from 'typescript';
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

const tsc = (target: ts.ScriptTarget) =>
  ts.transpileModule(SOURCE, {
    compilerOptions: {
      target,
      module: ts.ModuleKind.CommonJS,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
    },
  }).outputText;
const withSwc = (target: 'es2021' | 'es2022') =>
  swc.transformSync(SOURCE, {
    module: { type: 'commonjs' },
    jsc: {
      target,
      parser: { syntax: 'typescript', decorators: true },
      transform: { legacyDecorator: true, decoratorMetadata: true },
    },
  }).code;
const withEsbuild = async (minify: boolean) => {
  const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
  return (await esbuild.transform(SOURCE, { loader: 'ts', format: 'cjs', minify, tsconfigRaw }))
    .code;
};

it.each([
  ['tsc for ES2021', () => tsc(ts.ScriptTarget.ES2021)],
  ['tsc for ES2022', () => tsc(ts.ScriptTarget.ES2022)],
  ['SWC for ES2021', () => withSwc('es2021')],
  ['SWC for ES2022', () => withSwc('es2022')],
  ['esbuild', () => withEsbuild(false)],
  ['esbuild, minified', () => withEsbuild(true)],
])('%s gives the same order of fields and the same conditions', async (_, compile) => {
  const { stdout } = await runNode(['main.cjs'], { cwd: project({ 'main.cjs': await compile() }) });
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
});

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
