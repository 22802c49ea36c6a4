// Builds dist/: one CommonJS runtime that every entry shares, so that a process has one class
// registry however it loads the package, and a start reads few files.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, relative, resolve } from 'node:path';
import { build } from 'rolldown';

const isPackage = (id) => !id.startsWith('.') && !id.startsWith('lib/') && !isAbsolute(id);
const common = { platform: 'node', transform: { target: 'node20' } };

/** A module that the source loads with `require` gets a file of its own: see lib/on-demand.ts. */
const requiredModulesApart = {
  name: 'required-modules-apart',
  async resolveId(specifier, importer, { kind }) {
    if (kind !== 'require-call' || isPackage(specifier)) return null;
    const { id } = await this.resolve(specifier, importer);
    const fileName = relative('lib', id).replace(/[\\/]/g, '-').replace(/ts$/, 'js');
    this.emitFile({ type: 'chunk', id, fileName, preserveSignature: 'allow-extension' });
    return { id: `./${fileName}`, external: true };
  },
};

rmSync('dist', { recursive: true, force: true });

await build({
  ...common,
  input: {
    index: 'lib/nest/require-entry.ts',
    nest: 'lib/nest/front.ts',
    core: 'lib/core.ts',
    remote: 'lib/loaders/remote/index.ts',
    testing: 'lib/testing/index.ts',
    express: 'lib/http/express.ts',
    fastify: 'lib/http/fastify.ts',
    cli: 'lib/cli/main.ts',
  },
  external: isPackage,
  makeAbsoluteExternalsRelative: false,
  plugins: [requiredModulesApart],
  preserveEntrySignatures: 'allow-extension',
  output: {
    dir: 'dist',
    format: 'cjs',
    strict: true,
    esModule: true,
    chunkFileNames: '[name].js',
    minifyInternalExports: false,
    comments: { jsdoc: false },
    codeSplitting: {
      groups: [{ name: 'runtime', test: /lib[\\/](core|nest[\\/]front)\.ts$/ }],
    },
  },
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
