// Tests that need a real tool or server, which a machine may lack.
import { describe, it } from '@jest/globals';
import { spawnSync } from 'node:child_process';

/** `describe`, if the program is installed. Without it the tests are skipped, or fail in CI. */
export function describeIf(
  isInstalled: boolean,
  absence: string,
  title: string,
  tests: () => void,
) {
  if (isInstalled) return describe(title, tests);
  if (process.env.CI === 'true') {
    return it(title, () => Promise.reject(new Error(`${absence}, and CI=true requires it`)));
  }
  process.stderr.write(`Skipping "${title}": ${absence}\n`);
  return describe.skip(title, tests);
}

export function isOnPath(name: string) {
  return spawnSync('sh', ['-c', 'command -v "$0"', name]).status === 0;
}

export function describeWithProgram(name: string, title: string, tests: () => void) {
  return describeIf(isOnPath(name), `${name} is not on the PATH (see .ci/run)`, title, tests);
}
