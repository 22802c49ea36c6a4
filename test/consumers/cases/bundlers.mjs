// The Nest app as one file, started where there is no node_modules.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { App } from '../support/app.mjs';
import { assertApp, assertDiscovered, assertRefusesBadValues } from '../support/expectations.mjs';
import { nest11, nest12 } from '../support/projects.mjs';
import { thisNode } from '../support/runtimes.mjs';
import { writeTsconfig } from '../support/tsconfig.mjs';

/** Nest asks for these whether or not they are installed. classconf adds none. */
const NEST_OPTIONALS = ['@nestjs/microservices', '@nestjs/websockets'];

async function assertBundleRuns(app, typeMetadata) {
  const deployed = app.deploy('dist');
  const main = join(deployed.folder, 'dist/main.js');
  const reachable = createRequire(main).resolve.paths('classconf').filter(existsSync);
  assert.deepEqual(
    reachable.filter((folder) => folder.endsWith('node_modules')),
    [],
    'a node_modules above the temporary folder could hide what a bundle lacks',
  );
  const { stdout } = await deployed.succeed([process.execPath, main]);
  assertApp(JSON.parse(stdout), { runtime: thisNode.name, typeMetadata, definesFields: true });
  await assertRefusesBadValues(deployed, [process.execPath, main]);
  return deployed;
}

/** @param mainFields decides which of class-transformer's three builds the app gets */
function byWebpack(project, type, mainFields) {
  return async () => {
    const app = await App.in(project, type);
    // A CommonJS app keeps its `require` calls, and so gets the package's `require` entry.
    writeTsconfig(app, app.isEsm ? { module: 'esnext', moduleResolution: 'bundler' } : {});
    const config = {
      mode: 'production',
      target: 'node',
      entry: { main: './src/nest/main.ts', discover: './src/nest/discover-by-context.ts' },
      experiments: { outputModule: app.isEsm },
      output: { filename: '[name].js', module: app.isEsm, asyncChunks: false },
      optimization: { minimize: false },
      externalsType: 'node-commonjs',
      stats: 'errors-warnings',
      resolve: {
        extensions: ['.ts', '.js'],
        extensionAlias: { '.js': ['.js', '.ts'] },
        mainFields,
      },
    };
    app.write(
      'webpack.config.cjs',
      `module.exports = {
        ...${JSON.stringify(config)},
        externals: [${NEST_OPTIONALS.map((name) => new RegExp(`^${name}`))}],
        module: { rules: [{ test: /\\.ts$/, loader: 'ts-loader', options: { transpileOnly: true } }] },
      };`,
    );
    const { output } = await app.succeed([app.bin('webpack')]);
    assert.doesNotMatch(output, /WARNING in \S*node_modules\/classconf\//);

    const deployed = await assertBundleRuns(app, true);
    const { stdout } = await deployed.succeed([process.execPath, 'dist/discover.js']);
    assertDiscovered(JSON.parse(stdout));
  };
}

/** An ES module has no `require`, which bundled CommonJS needs for Node's own modules. */
const DEFINE_REQUIRE =
  "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);";

function byEsbuild(project, type, flags = []) {
  return async () => {
    const app = await App.in(project, type);
    writeTsconfig(app);
    const { output } = await app.succeed([
      app.bin('esbuild'),
      'src/nest/main.ts',
      '--bundle',
      '--platform=node',
      '--outfile=dist/main.js',
      '--log-level=warning',
      ...NEST_OPTIONALS.map((name) => `--external:${name}`),
      ...(app.isEsm ? ['--format=esm', `--banner:js=${DEFINE_REQUIRE}`] : []),
      ...flags,
    ]);
    assert.equal(output, '');
    await assertBundleRuns(app, false);
  };
}

export default {
  'nest11-webpack': byWebpack(nest11, 'commonjs'),
  'nest12-webpack': byWebpack(nest12, 'module'),
  'nest12-webpack-es2015-field': byWebpack(nest12, 'module', ['es2015', 'module', 'main']),
  'nest11-esbuild': byEsbuild(nest11, 'commonjs'),
  'nest11-esbuild-minified': byEsbuild(nest11, 'commonjs', ['--minify', '--keep-names']),
  'nest12-esbuild': byEsbuild(nest12, 'module'),
  'nest12-esbuild-module-field': byEsbuild(nest12, 'module', ['--main-fields=module,main']),
};
