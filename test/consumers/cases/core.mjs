// `classconf/core` where Nest is not installed.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { App } from '../support/app.mjs';
import { builtIn, tsc } from '../support/compilers.mjs';
import { assertCore, assertRefusesBadValues } from '../support/expectations.mjs';
import { withoutNest } from '../support/projects.mjs';
import { bun, deno, node20, node22, node24 } from '../support/runtimes.mjs';

function loaded(type, compiler, runtimes) {
  return async () => {
    const app = await App.in(withoutNest, type);
    const { resolve } = createRequire(join(app.folder, 'package.json'));
    assert.throws(() => resolve('@nestjs/common'), { code: 'MODULE_NOT_FOUND' });
    await compiler.prepare(app);
    for (const runtime of runtimes) {
      const main = [...(await runtime.command()), compiler.pathOf('core/main')];
      for (const command of [main, [...main, '--sync']]) {
        const { stdout } = await app.succeed(command);
        assertCore(JSON.parse(stdout), { runtime: runtime.name, ...compiler.traits });
        await assertRefusesBadValues(app, command);
      }
    }
  };
}

// With library checks, so that a declaration that mentions Nest is an error.
const checked = tsc({ include: ['src/core'], skipLibCheck: false });

export default {
  'core-require': loaded('commonjs', checked, [node20, node22, node24]),
  'core-import': loaded('module', checked, [node20, node22, node24]),
  'core-deno': loaded('module', builtIn({ typeMetadata: true, definesFields: true }), [deno]),
  'core-bun': loaded('module', builtIn({ typeMetadata: true, definesFields: false }), [bun]),
};
