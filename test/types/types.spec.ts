import { expect, it } from '@jest/globals';
import { runNode } from '../support/process.js';
import { ROOT } from '../support/sandbox.js';

it('the published types accept right use and refuse wrong use', async () => {
  const { code, stdout } = await runNode(['node_modules/typescript/bin/tsc', '-p', 'test/types'], {
    cwd: ROOT,
  });
  expect([stdout, code]).toEqual(['', 0]);
});
