import { beforeAll, expect, it } from '@jest/globals';
import { writeFiles } from '../support/sandbox.js';
import { classconf, compiled, DATABASE } from './run-cli.js';
import { SHOP } from './shop-fixture.js';

// As the first release with snapshots wrote it. It must stay readable as it is.
const VERSION_1 = `{ "format": "classconf-snapshot", "version": 1, "options": [], "profiles": {}, "settings": [
  { "config": "DbConfig", "path": "db.host", "names": [{ "variable": "DB__HOST", "key": "db.host" }],
    "type": "string", "required": true },
  { "config": "DbConfig", "path": "db.port", "names": [{ "variable": "DB__PORT", "key": "db.port" }],
    "type": "integer", "default": 5432, "required": false, "rules": { "limits": { "maximum": 65535 } } },
  { "config": "DbConfig", "path": "db.pin", "type": "string", "required": false, "secret": true, "names": [
    { "variable": "DB__PIN", "key": "db.pin" }, { "variable": "DB__PIN_FILE", "key": "db.pinFile" }] }] }`;

const cwd = compiled({ 'shop.ts': SHOP, 'db.ts': DATABASE, 'v1.json': VERSION_1 });
const run = (line: string, env?: Record<string, string>) => classconf(line, { cwd, env });

let snapshot: string;
beforeAll(async () => {
  snapshot = (await run('snapshot shop.js')).stdout;
});

it('holds the settings of every profile, and no secret', () => {
  const { version, options, settings, profiles } = JSON.parse(snapshot);
  expect([version, options, settings.length > 20]).toEqual([1, ['strict'], true]);
  expect(profiles.production.map(({ path, default: value }) => [path, value])).toEqual([
    ['shop.db.port', 6432],
    ['shop.db.replicas', 3],
  ]);
  expect(snapshot.match(/leak.*/g)).toBeNull();
});

it('is the same in another environment, and --check finds a stale one', async () => {
  writeFiles(cwd, { 'now.json': snapshot, 'stale.json': snapshot.replace('5432', '5433') });
  const env = { NODE_ENV: 'production', SHOP__DB__PORT: 'x' };
  expect((await run('snapshot shop.js --check now.json', env)).code).toBe(0);
  expect(await run('snapshot shop.js --check stale.json')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('stale.json is stale'),
  });
});

it('reads version 1 whole', async () => {
  const { code, stdout } = await run('diff v1.json db.js --json');
  expect([code, JSON.parse(stdout)]).toEqual([0, { breaking: false, changes: [] }]);
});

it.each([
  [
    VERSION_1.replace('"version": 1', '"version": 2'),
    'of version 2, and this classconf reads up to',
  ],
  [VERSION_1.replace('"required": true', '"required": "hunter2"'), 'is a damaged snapshot'],
  [VERSION_1.replace('65535', '"hunter2"'), 'is a damaged snapshot'],
  ['{ "name": "hunter2" }', 'is not a snapshot'],
  ['PASSWORD=hunter2', 'is not valid JSON'],
])('refuses a file that it cannot read, case %#', async (content, cause) => {
  writeFiles(cwd, { 'bad.json': content });
  const { code, stdout, stderr } = await run('diff v1.json bad.json');
  expect([code, stdout, stderr]).toEqual([2, '', expect.stringContaining(cause)]);
  expect(stderr).not.toContain('hunter2');
});
