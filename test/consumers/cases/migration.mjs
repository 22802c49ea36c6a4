// An app that uses @nestjs/config, moved in the steps of docs/migrating.md. After each step its
// end-to-end tests, which never change, have to pass.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { App } from '../support/app.mjs';
import { nest11 } from '../support/projects.mjs';
import { writeTsconfig } from '../support/tsconfig.mjs';

const GUIDE = new URL('../../../docs/migrating.md', import.meta.url);
const ROOT = 'src/app.module.ts';
const STORE = 'src/settings/index.ts';

/** By the headings of the guide. */
const STEPS = {
  async 'Generate the classes'(app) {
    const refused = await app.execute([app.bin('classconf'), 'init']);
    assert.match(refused.output, /database.config.ts.* already exist/);
    await app.succeed([app.bin('classconf'), 'init', '--out', 'src/settings']);
  },

  'Register them'(app) {
    app.replace(ROOT, '{ ConfigModule }', '{ ConfigModule as NestConfigModule }');
    app.replace(
      ROOT,
      'ConfigModule.forRoot',
      'ConfigModule.register(config),\nNestConfigModule.forRoot',
    );
    prepend(app, ROOT, "import { ConfigModule } from 'classconf';");
    prepend(app, ROOT, "import { config } from './settings';");
  },

  'Carry over what the factories do'(app) {
    const database = 'src/settings/database.config.ts';
    app.replace(database, 'poolSize?: string;', 'poolSize = 10;');
    app.replace(database, /@IsOptional\(\)\s+@IsString\(\)(?=\s+poolSize)/, '@IsInt()');
    app.replace(database, /}\n$/, 'get address() { return `${this.host}:${this.port}`; }\n}');
    app.replace('src/settings/mail.config.ts', 'sender?: string;', "sender = 'shop@example.com';");
    app.replace(STORE, 'optional: true,', 'optional: true, ignoreEmpty: true,');
    app.replace(STORE, 'processEnvLoader({', 'processEnvLoader({ ignoreEmpty: true,');
  },

  'Keep `process.env` filled'(app) {
    app.replace(STORE, 'createConfig({', 'createConfig({ populateEnv: true,');
  },

  'Bridge `ConfigService`'(app) {
    app.replace(ROOT, 'ConfigModule as NestConfigModule', 'ConfigService');
    app.replace(ROOT, /NestConfigModule.forRoot.*/, 'ConfigModule.bridge(ConfigService),');
    app.replace(ROOT, /import databaseConfig.*/, '');
    rmSync(join(app.folder, 'src/config/database.config.ts'));
  },

  async 'Run tools with the same values'(app) {
    await app.succeed([app.bin('tsc')]);
    const run = [app.bin('classconf'), 'run', 'dist/src/settings/index.js', '--'];
    const { stdout } = await app.succeed([...run, 'node', 'scripts/migrate.cjs']);
    assert.equal(stdout, 'Migrating postgres://shop:paperback@localhost:6543/shop\n');
  },

  async 'Move the callers one by one'(app) {
    for (const move of [moveMail, moveTokens, moveShop]) {
      await assertTestsPass(app);
      move(app);
    }
  },

  async 'Remove the bridge'(app) {
    app.replace(ROOT, /import { ConfigService }.*/, '');
    app.replace(ROOT, 'ConfigModule.bridge(ConfigService),', '');
    const sources = readdirSync(join(app.folder, 'src'), { recursive: true });
    for (const name of sources.filter((each) => each.endsWith('.ts'))) {
      assert.doesNotMatch(app.read(`src/${name}`), /@nestjs\/config/);
    }
    await assertSingleUnderscores(app);
  },
};

function moveMail(app) {
  const controller = 'src/mail/mail.controller.ts';
  app.replace(
    controller,
    /import type[^]*mail.config';/,
    "import { MailConfig } from '../settings';",
  );
  app.replace(controller, /@Inject.*>/, 'private readonly mail: MailConfig');
  app.replace('src/mail/mail.module.ts', /import { ConfigModule }[^]*mail.config';/, '');
  app.replace('src/mail/mail.module.ts', 'imports: [ConfigModule.forFeature(mailConfig)],', '');
  rmSync(join(app.folder, 'src/config'), { recursive: true });
}

function moveTokens(app) {
  const file = 'src/tokens.module.ts';
  app.replace(file, /import { ConfigModule.*/, "import { JwtConfig } from './settings';");
  app.replace(file, 'imports: [ConfigModule],', '');
  app.replace(file, '[ConfigService]', '[JwtConfig]');
  app.replace(file, 'config: ConfigService', 'jwt: JwtConfig');
  app.replace(file, "config.getOrThrow<string>('JWT_SECRET')", 'jwt.secret');
  app.replace(file, "config.get<string>('JWT_EXPIRES_IN')", 'jwt.expiresIn');
}

function moveShop(app) {
  app.replace('src/settings/shop.config.ts', /}\n$/, "@IsString() currency = 'EUR';\n}");
  const file = 'src/shop.controller.ts';
  app.replace(
    file,
    /import { ConfigS.*/,
    "import { DatabaseConfig, ShopConfig } from './settings';",
  );
  app.replace(
    file,
    'config: ConfigService',
    'shop: ShopConfig, private readonly db: DatabaseConfig',
  );
  app.replace(file, /name: [^]*'EUR'\),/, '...this.shop,');
  app.replace(
    file,
    /port: [^]*address'\),/,
    'port: this.db.port, poolSize: this.db.poolSize, address: this.db.address,',
  );
}

async function assertSingleUnderscores(app) {
  await app.succeed([app.bin('tsc')]);
  const classconf = (command, env) =>
    app.execute([app.bin('classconf'), command, 'dist/src/app.module.js'], env);
  for (const generator of ['env-example', 'docs']) {
    const { stdout } = await classconf(generator);
    assert.match(stdout, /DATABASE_POOL_SIZE/);
    assert.doesNotMatch(stdout, /__/);
  }
  app.replace('.env', /JWT_SECRET.*/, '');
  assert.match((await classconf('check')).output, /set JWT_SECRET\b/);
  app.write('.env', app.read('.env.example'));
}

function prepend(app, name, line) {
  app.write(name, `${line}\n${app.read(name)}`);
}

async function assertTestsPass(app) {
  const { output } = await app.succeed([app.bin('jest'), '--runInBand']);
  assert.match(output, /Tests: +4 passed, 4 total/);
}

export default {
  async 'from-nestjs-config'() {
    const headings = readFileSync(GUIDE, 'utf8').match(/(?<=^### \d+\. ).*/gm);
    assert.deepEqual(headings, Object.keys(STEPS));

    const app = await App.in(nest11, 'commonjs', 'migration');
    app.write('.env', app.read('.env.example'));
    writeTsconfig(app, { types: ['node', 'jest'] });
    app.writeJson('jest.config.json', {
      testRegex: 'e2e\\.ts$',
      transform: { '\\.ts$': 'ts-jest' },
    });
    await assertTestsPass(app);
    for (const [name, step] of Object.entries(STEPS)) {
      try {
        await step(app);
        await assertTestsPass(app);
      } catch (error) {
        throw new Error(`At the step "${name}": ${error.stack}`, { cause: error });
      }
    }
  },
};
