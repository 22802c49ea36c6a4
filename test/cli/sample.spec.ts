import { expect, it } from '@jest/globals';
import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sandbox } from '../support/sandbox.js';
import { classconf, SAMPLE } from './run-cli.js';

it('has a valid configuration and current generated files; else run its generate script', () => {
  const { scripts } = JSON.parse(readFileSync(join(SAMPLE, 'package.json'), 'utf8'));
  expect(scripts.check).toMatch(
    /--check \.env\.example .*--check SETTINGS\.md .*--check settings\.json/,
  );
  const env = { PATH: process.env.PATH };
  expect(execSync(scripts.check, { cwd: SAMPLE, env, encoding: 'utf8' })).toBe(
    'Valid configuration: no problems in 5 classes\n',
  );
});

it('gives the report that the README shows for its broken manifest', async () => {
  const readme = readFileSync(join(SAMPLE, '../README.md'), 'utf8');
  const [, line, report] = /^```console\n\$ npx classconf (.*)\n([^]*?)^```/m.exec(readme);
  const { code, stdout } = await classconf(line, { cwd: SAMPLE });
  expect([code, stdout.slice(0, report.length)]).toEqual([1, report]);
});

it('is valid with its .env.example alone, once that is filled in', async () => {
  const example = readFileSync(join(SAMPLE, '.env.example'), 'utf8');
  const check = (dotenv: string) =>
    classconf(`check dist/app.module.js --json --cwd ${sandbox({ '.env': dotenv })}`, {
      cwd: SAMPLE,
    });

  expect(JSON.parse((await check(example)).stdout).issues).toMatchObject([
    { path: 'database.file' },
  ]);
  expect((await check(example.replace('DATABASE__FILE=', '$&notes.sqlite'))).code).toBe(0);
});

it('gives the same table from its TypeScript sources, and warns of the root module alone', async () => {
  const docs = (files: string) => classconf(`docs ${files} --import tsx`, { cwd: SAMPLE });
  expect(await docs('src/app.module.ts src/**/*.config.ts')).toEqual({
    code: 0,
    stdout: readFileSync(join(SAMPLE, 'SETTINGS.md'), 'utf8'),
    stderr: '',
  });
  expect((await docs('src/app.module.ts')).stderr).toContain('also name the config files');
});
