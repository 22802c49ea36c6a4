// The MikroORM CLI, on a config file that uses `preload`.
import assert from 'node:assert/strict';
import { App } from '../support/app.mjs';
import { tsc } from '../support/compilers.mjs';
import { assertRefusesBadValues } from '../support/expectations.mjs';
import { nest11, nest12 } from '../support/projects.mjs';
import { writeTsconfig } from '../support/tsconfig.mjs';

async function assertPrintsSchema(app, configFile) {
  const command = [app.bin('mikro-orm'), 'schema:create', '--dump', '--config', configFile];
  const { stdout } = await app.succeed(command);
  assert.match(stdout, /create table "user_0042_pool_20"\."note"/);
  await assertRefusesBadValues(app, command);
}

export default {
  async 'mikro-orm-ts-node'() {
    const app = await App.in(nest11, 'commonjs');
    writeTsconfig(app);
    await assertPrintsSchema(app, 'orm/mikro-orm.config.ts');
  },

  async 'mikro-orm-compiled-esm'() {
    const app = await App.in(nest12, 'module');
    await tsc({ include: ['orm'] }).prepare(app);
    await assertPrintsSchema(app, 'dist/orm/mikro-orm.config.js');
  },
};
