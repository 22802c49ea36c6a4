import { expect, it } from '@jest/globals';
import { project, runNode } from '../support/process.js';

const MAIN = `
  const { loadConfigSync } = require('classconf/core');
  const { IsInt, Max } = require('class-validator');
  class App {}
  IsInt({ each: true })(App.prototype, 'ids');
  Max(5, { each: true })(App.prototype, 'ids');
  try {
    console.log(loadConfigSync({ providers: [App], loaders: ['.env'] }).get(App).ids.length);
  } catch (error) {
    console.log(error.issues.at(-1).message);
  }`;
const COUNT = 5_240_000;

it.each([
  ['1', String(COUNT)],
  ['x', 'has more bad items than this process has the memory to list'],
  ['9', 'has more bad items than this process has the memory to list'],
])('a 10 MiB list of %s fits a heap of 256 MB, or says why not', async (item, outcome) => {
  const cwd = project({ 'main.cjs': MAIN, '.env': `IDS=${`${item},`.repeat(COUNT)}` });
  const { stdout } = await runNode(['--max-old-space-size=256', 'main.cjs'], { cwd });
  expect(stdout.trim()).toBe(outcome);
});

it('says so where it cannot list every unknown key', async () => {
  const keys = Array.from({ length: 100_000 }, (_, n) => `K${n}=x\n`).join('');
  const main = MAIN.replace('providers', 'strict: true, providers');
  const cwd = project({ 'main.cjs': main, '.env': `IDS=1\n${keys}` });
  const { stdout } = await runNode(['--max-old-space-size=256', 'main.cjs'], { cwd });
  expect(stdout).toContain('has more keys that no class binds than this process has the memory');
});
