import { describe, expect, it } from '@jest/globals';
import { runNode } from '../support/process.js';
import { BIN, classconf, compiled, DATABASE, IMPORTS } from './run-cli.js';

const cwd = compiled({
  'db.ts': `${DATABASE}
    @Configuration('app') export class AppConfig { labels = { team: 'core' }; }
    export default { loaders: ['app.yaml', '.env', processEnvLoader()] };`,
  'app.yaml': 'db:\n  host: yaml-host\n  port: 1111\n  pin: pin-in-yaml\n',
  '.env': 'DB_PORT=2222\nDB__PIN=pin-in-dotenv\n',
  'large.ts': `${IMPORTS}
    @Configuration() export class Large { text = 'x'.repeat(1_000_000); last = 'end'; }`,
  // Makes the command's stdout claim to be a terminal.
  'terminal.cjs': 'Object.assign(process.stdout, { isTTY: true, columns: 50 });',
});

describe('explain', () => {
  it('says why a value is what it is', async () => {
    const env = { DB__PORT: '3333' };
    expect(await classconf('explain db.port db.js', { cwd, env })).toEqual({
      code: 0,
      stdout: [
        'DbConfig',
        '  db.port  3333',
        '           from DB__PORT in the environment',
        '           overrides "2222" from DB_PORT in .env:1',
        '           overrides 1111 from db.port in app.yaml:3\n',
      ].join('\n'),
      stderr: '',
    });
  });

  it.each([
    ['db.js DB__HOST', ['db.host']],
    ['db db.js', ['db.host', 'db.port', 'db.pin']],
    ['AppConfig db.js', ['app.labels']],
    ['app.labels.team db.js', ['app.labels']],
  ])('selects rows by %s', async (words, paths) => {
    const { stdout } = await classconf(`explain ${words} --json`, { cwd });
    expect(JSON.parse(stdout).map(({ path }) => path)).toEqual(paths);
  });

  it('still explains an invalid configuration, with secrets masked, and exits 1', async () => {
    const env = { DB__PORT: 'x' };
    const { code, stdout, stderr } = await classconf('explain db.js', { cwd, env });
    expect(code).toBe(1);
    expect(stdout).toMatch(/db\.port +"x" \(invalid\)\n +from DB__PORT in the environment/);
    expect(stdout).toMatch(/db\.pin +\*{6}\n.*\n +overrides \*{6} from db\.pin in app\.yaml:4/);
    expect(stderr).toContain('"x" is not a number');
    expect(stdout + stderr).not.toContain('pin-in');
  });

  it('writes a large result whole', async () => {
    const { stdout } = await classconf('explain large.js --json', { cwd });
    expect(JSON.parse(stdout).map(({ value }) => value.length)).toEqual([1_000_000, 3]);
  });

  it('colours and wraps on a terminal, and honours NO_COLOR', async () => {
    const args = ['--require', './terminal.cjs', BIN, 'explain', 'db.port', 'db.js'];
    expect((await runNode(args, { cwd })).stdout).toContain('\x1b[1mDbConfig\x1b[0m\n');
    const { stdout } = await runNode(args, { cwd, env: { NO_COLOR: '1' } });
    expect(stdout).not.toContain('\x1b');
    expect(stdout).toContain('overrides 1111 from db.port in\n           app.yaml:3\n');
  });
});
