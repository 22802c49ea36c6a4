// The sample depends on `classconf` as `file:..`. This makes the link that npm would, and compiles.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';

const link = 'sample/node_modules/classconf';
if (!existsSync(link)) {
  mkdirSync('sample/node_modules', { recursive: true });
  rmSync(link, { force: true });
  symlinkSync('../..', link, 'junction');
}
rmSync('sample/dist', { recursive: true, force: true });
execSync('tsc -p sample', { stdio: 'inherit' });
