// Every entry point and command that package.json declares.
import assert from 'node:assert/strict';
import { bins, entryPoints, manifest } from '../../../scripts/package/manifest.mjs';
import { App } from '../support/app.mjs';
import { nest11, nest12, withoutNest } from '../support/projects.mjs';
import { writeTsconfig } from '../support/tsconfig.mjs';

const specifiers = entryPoints.map(({ specifier }) => specifier);
const subpaths = specifiers.filter((specifier) => specifier !== manifest.name);

function loadBothWays(project, entries) {
  return async () => {
    const app = await App.in(project, 'module');
    await app.succeed([process.execPath, 'compare-entries.mjs', ...entries]);
    for (const name of Object.keys(bins)) {
      assert.match((await app.succeed([app.bin(name), '--help'])).stdout, new RegExp(name));
    }
  };
}

/** With library checks, since without them a declaration that does not resolve is `any`. */
function haveTypes(type, options) {
  return async () => {
    const app = await App.in(nest11, type);
    app.write(
      'all.ts',
      specifiers.map((name, at) => `export * as _${at} from '${name}';`).join('\n'),
    );
    writeTsconfig(app, { ...options, include: ['all.ts'], noEmit: true, skipLibCheck: false });
    await app.succeed([app.bin('tsc')]);
  };
}

export default {
  'entries-with-nest': loadBothWays(nest12, specifiers),
  'entries-without-nest': loadBothWays(withoutNest, subpaths),
  'types-node10': haveTypes('commonjs', {
    module: 'commonjs',
    moduleResolution: 'node10',
    // For the declarations of Fastify's logger.
    esModuleInterop: true,
  }),
  'types-nodenext-require': haveTypes('commonjs', { module: 'nodenext' }),
  'types-nodenext-import': haveTypes('module', { module: 'nodenext' }),
  'types-bundler': haveTypes('module', { module: 'esnext', moduleResolution: 'bundler' }),
};
