import { describe, expect, it } from '@jest/globals';
import { app, documents, env, object, pod } from './support.js';

const DB = `@Configuration('db') export class DbConfig {
  @IsString() host!: string;
  @IsInt() port = 5432;
  @Secret() @IsOptional() @IsString() pin?: string;
}`;
const { check, explain, run } = app(`${DB}
  import { directoryLoader, dotenvLoader, profileLoader } from 'classconf/core';
  const optional = { optional: true };
  ConfigModule.register({ loaders: [
    profileLoader('config/app', optional), dotenvLoader('.env', optional), dotenvLoader('.env.local', optional),
    directoryLoader('/etc/shop/keys', { ...optional, secret: false }), processEnvLoader(),
  ] });`);
const OWN = { '.env': 'DB__HOST=laptop\nNODE_ENV=test', '.env.local': 'DB__HOST=laptop' };
const given = (objects: object[], files = {}) => ({ input: documents(...objects), files });
const mounting = (volume: object, mount: object, rest = {}) =>
  pod(
    { volumeMounts: [{ name: 'v', ...mount }], ...rest },
    { volumes: [{ name: 'v', ...volume }] },
  );

describe("the container's variables", () => {
  it('replace those of the machine, its .env and its *.local', async () => {
    const result = await check('--manifest -', {
      ...given([pod({})], OWN),
      env: { DB__HOST: 'shell' },
    });
    expect(result).toMatchObject({
      code: 1,
      warnings: [],
      issues: [{ path: 'db.host', message: 'is not set' }],
      deployment: { profiles: ['development'], files: [], skippedFiles: ['.env', '.env.local'] },
    });
  });

  it('choose the profile, whose files are read and named', async () => {
    const files = { 'config/app-production.yaml': 'db: { host: shipped }' };
    const variables = env({ NODE_ENV: 'production', DB__PORT: '1', TZ: 'UTC' });
    const { stdout, code } = await run(
      'check --manifest -',
      given([pod({ env: variables })], files),
    );
    expect(code).toBe(0);
    expect(stdout.split('\n')).toEqual([
      'Valid configuration: no problems in 1 class',
      '',
      'Checked Pod/api/app (stdin:7)',
      '  Profile         production',
      '  Files read      config/app-production.yaml',
      '  No class reads  TZ (stdin:14)',
      '',
    ]);
  });

  it("rank above an --env-file, which stands for the image's own", async () => {
    const files = { 'image.env': 'DB__HOST=image\nDB__PORT=1' };
    const rows = await explain(
      '--manifest - --env-file image.env',
      given([pod({ env: env({ DB__PORT: '2' }) })], files),
    );
    expect(rows['db.host']).toMatchObject({ value: 'image', origin: 'image.env:1' });
    expect(rows['db.port']).toMatchObject({ value: 2, origin: 'stdin:10' });
  });

  it('are an --env-file alone under --isolated', async () => {
    const machine = { files: { ...OWN, 'prod.env': 'DB__PORT=x' }, env: { DB__PORT: '1' } };
    expect((await check('--env-file prod.env', machine)).code).toBe(0);
    expect((await check('--env-file prod.env --isolated', machine)).issues).toMatchObject([
      { path: 'db.host' },
      { path: 'db.port', origin: 'prod.env:1' },
    ]);
  });

  it("are not added to by the app's own reading of .env", async () => {
    const own = app(`${DB} require('dotenv').config({ quiet: true });
      try { process.loadEnvFile(); } catch {}
      ConfigModule.register({ loaders: [processEnvLoader(), async () =>
        require('dotenv').parse(await require('fs').promises.readFile('.env').catch(() => ''))] });`);
    expect((await own.check('', { files: OWN })).code).toBe(0);
    expect((await own.check('--manifest -', given([pod({})], OWN))).issues).toMatchObject([
      { path: 'db.host' },
    ]);
  });

  it('leave a loader that insists on .env without it, and say why', async () => {
    const strict = app(`${DB} ConfigModule.register({ strict: true, loaders: ['.env'] });`);
    expect((await strict.check('--isolated', { files: OWN })).issues[0]).toEqual({
      origin: '.env',
      message: 'will be missing',
      hint: expect.stringContaining('mark its loader optional'),
    });
  });
});

describe('mounted files', () => {
  const settings = object('ConfigMap', 'c', {
    data: { 'app.yaml': 'db:\n  port: none\n', other: '' },
  });
  const shipped = { 'config/app.json': '{ "db": { "host": "shipped" } }' };

  it("hide the image's folder, and give issues both their lines", async () => {
    const container = mounting(
      { configMap: { name: 'c' } },
      { mountPath: '/srv/config' },
      { workingDir: '/srv' },
    );
    const { issues, unknowns } = await check('--manifest -', given([settings, container], shipped));
    expect(issues).toMatchObject([
      { path: 'db.host' },
      { path: 'db.port', origin: 'config/app.yaml:2 (stdin:6)' },
    ]);
    expect(unknowns.join()).not.toContain('assumed');
  });

  it('leave the folder with a subPath, and say what working folder was assumed', async () => {
    const container = mounting(
      { configMap: { name: 'c' } },
      { mountPath: '/app/config/app.yaml', subPath: 'app.yaml' },
    );
    const { issues, unknowns } = await check('--manifest -', given([settings, container], shipped));
    expect(issues).toMatchObject([{ path: 'db.port' }]);
    expect(unknowns).toContainEqual(expect.stringContaining('assumed that the app runs in /app,'));
  });

  it('are not found from another working folder', async () => {
    const container = mounting(
      { configMap: { name: 'c' } },
      { mountPath: '/srv/config' },
      { workingDir: '/app' },
    );
    expect((await check('--manifest -', given([settings, container], shipped))).code).toBe(0);
  });

  it('reach a directory loader and NAME_FILE, through items and a projection', async () => {
    const sources = [
      { configMap: { name: 'c', items: [{ key: 'h', path: 'db/host' }] } },
      { secret: { name: 's' } },
    ];
    const rows = await explain(
      '--manifest -',
      given([
        object('ConfigMap', 'c', { data: { h: 'mounted\n', db_port: '1' } }),
        object('Secret', 's', { stringData: { code: '1234' } }),
        mounting(
          { projected: { sources } },
          { mountPath: '/etc/shop/keys/' },
          { env: env({ DB__PIN_FILE: '/etc/shop/keys/code' }) },
        ),
      ]),
    );
    expect(rows).toMatchObject({
      'db.host': { value: 'mounted', origin: 'stdin:6' },
      'db.port': { value: 5432 },
      'db.pin': { value: '******', variable: 'DB__PIN_FILE' },
    });
  });

  it('fail a NAME_FILE that the mount does not have', async () => {
    const variables = env({ DB__HOST: 'a', DB__PIN_FILE: '/run/keys/pin' });
    const container = mounting(
      { secret: { secretName: 's' } },
      { mountPath: '/run/keys' },
      { env: variables },
    );
    const { issues } = await check(
      '--manifest -',
      given([object('Secret', 's', { stringData: { PIN: '1' } }), container]),
    );
    expect(issues).toMatchObject([
      { path: 'db.pin', message: expect.stringContaining('does not exist') },
    ]);
  });

  it("come from Compose's secrets, configs and bind mounts", async () => {
    const compose = `services:
  api:
    working_dir: /app
    environment: [DB__PIN_FILE=/run/secrets/pin]
    secrets: [pin]
    configs: [{ source: port, target: /etc/shop/keys/db_port }]
    volumes: ['./prod:/app/config:ro', /app/node_modules]
secrets: { pin: { file: pin.txt } }
configs: { port: { content: '\${PORT:-7}' } }`;
    const files = {
      'compose.yaml': compose,
      'pin.txt': '1234\n',
      'prod/app.yaml': 'db: { host: bound }',
      ...shipped,
    };
    expect(await explain('--manifest compose.yaml', { files })).toMatchObject({
      'db.host': { value: 'bound', overridden: [] },
      'db.port': { value: 7 },
      'db.pin': { value: '******' },
    });
  });
});
