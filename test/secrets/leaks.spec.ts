import { expect, it } from '@jest/globals';
import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { project, runNode } from '../support/process.js';

const MARKER = 'zQ9mark';

it('prints no secret in any error, warning or print-out', async () => {
  const source = readFileSync(new URL('fixtures/leaky-app.ts', import.meta.url), 'utf8');
  const compilerOptions = {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.ES2022,
    experimentalDecorators: true,
  };
  const cwd = project({ 'main.mjs': ts.transpileModule(source, { compilerOptions }).outputText });
  const { code, stdout, stderr } = await runNode(['main.mjs', MARKER], {
    cwd,
    env: { NO_COLOR: '1' },
  });
  const output = stdout + stderr;

  expect(output.split('\n').filter((line) => line.includes(MARKER))).toEqual([]);
  expect(code).toBe(1);
  for (const provoked of [
    '## planted true',
    '## previous',
    'An onChange listener threw',
    'is deprecated',
    'to different values',
    'did you mean',
    'is cut at its #',
    'is ignored',
    'is not valid JSON',
    'is not valid YAML',
    'is not valid TOML',
    'alias with no anchor',
    'which is not set',
    'is not bound by any class',
    'was refused by its @Transform',
    'made its validator throw',
    'got ******',
    'starts with ******',
    'beside ******',
    'has a condition that threw',
    'could not be resolved',
    'Invalid email',
    'is in a file, which does not exist',
    'using ******',
    '"level":50',
    'ERROR [ExceptionHandler] ConfigError',
  ]) {
    expect(output).toContain(provoked);
  }
});
