// Builds dist/: one CommonJS runtime that every entry shares, so that a process has one class
// registry however it loads the package, and a start reads few files.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { build } from 'rolldown';
import { buildCommonJs } from './commonjs.mjs';

const common = { platform: 'node', transform: { target: 'node20' } };

rmSync('dist', { recursive: true, force: true });

await buildCommonJs(common, {
  index: 'lib/nest/require-entry.ts',
  nest: 'lib/nest/front.ts',
  core: 'lib/core.ts',
  remote: 'lib/loaders/remote/index.ts',
  testing: 'lib/testing/index.ts',
  express: 'lib/http/express.ts',
  fastify: 'lib/http/fastify.ts',
  cli: 'lib/cli/main.ts',
});

const commonJsEntries = { '../core.js': './core.js', './front.js': './nest.js' };
await build({
  ...common,
  // As 'node', it would import node:module for nothing.
  platform: 'neutral',
  input: 'lib/nest/import-entry.mts',
  plugins: [
    {
      name: 'use-the-commonjs-runtime',
      resolveId: (id, importer) => importer && { id: commonJsEntries[id] ?? id, external: true },
    },
  ],
  output: { file: 'dist/index.mjs', format: 'esm' },
});

if (!process.argv.includes('--no-types')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' });

  // tsc declares every module, and most are behind no public type.
  const { unneededFiles } = await import('./package/unneeded-files.mjs');
  for (const file of unneededFiles(resolve(), resolve('dist/types'))) rmSync(file);
}
