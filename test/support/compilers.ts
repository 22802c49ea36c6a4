import swc from '@swc/core';
import esbuild from 'esbuild';
import { transpile } from './transpile.js';

function withSwc(source: string, target: 'es2021' | 'es2022') {
  return swc.transformSync(source, {
    module: { type: 'commonjs' },
    jsc: {
      target,
      parser: { syntax: 'typescript', decorators: true },
      transform: { legacyDecorator: true, decoratorMetadata: true },
    },
  }).code;
}

export async function withEsbuild(source: string, minify = false) {
  const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
  return (await esbuild.transform(source, { loader: 'ts', format: 'cjs', minify, tsconfigRaw }))
    .code;
}

/** Each way to compile decorated classes to CommonJS, with its name. */
export const COMPILERS: [string, (source: string) => string | Promise<string>][] = [
  ['tsc for ES2021', (source) => transpile(source, { target: 'ES2021' })],
  ['tsc for ES2022', (source) => transpile(source, { target: 'ES2022' })],
  ['SWC for ES2021', (source) => withSwc(source, 'es2021')],
  ['SWC for ES2022', (source) => withSwc(source, 'es2022')],
  ['esbuild', (source) => withEsbuild(source)],
];
