// Checks the tarball that would be published. `--update` rewrites api.txt from it.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { checkout } from './package/manifest.mjs';
import { pack } from './package/pack.mjs';
import { listPublicApi } from './package/public-api.mjs';
import { unneededFiles } from './package/unneeded-files.mjs';

const { update } = parseArgs({ options: { update: { type: 'boolean' } } }).values;

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'classconf-package-')));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

const tarball = pack(scratch);
execFileSync('tar', ['-xzf', tarball, '-C', scratch]);
const unpacked = join(scratch, 'package');

/** What the command printed, if it failed. */
function complaintOf(command, ...args) {
  const { error, status, stdout, stderr } = spawnSync(command, args, { encoding: 'utf8' });
  if (error) throw error;
  return status === 0 ? '' : stdout + stderr || `${command} failed`;
}

const tool = (name) => join(checkout, 'node_modules/.bin', name);

// Each returns its complaint, or nothing.
const checks = {
  publint: () => complaintOf(tool('publint'), 'run', tarball, '--strict'),

  'are the types wrong': () => complaintOf(tool('attw'), tarball, '--no-definitely-typed'),

  'only needed files': () =>
    unneededFiles(unpacked)
      .map((file) => `${file} is not reached from any entry point`)
      .join('\n'),

  'public API'() {
    const [committed, current] = [checkout, scratch].map((folder) => join(folder, 'api.txt'));
    writeFileSync(update ? committed : current, listPublicApi(unpacked));
    const difference = update ? '' : complaintOf('diff', '-u', committed, current);
    return difference && `${difference}\nIf this is meant, run: npm run check:package -- --update`;
  },
};

let failed = 0;
for (const [name, check] of Object.entries(checks)) {
  const complaint = check();
  console.log(complaint ? `FAIL  ${name}\n${complaint}` : `ok    ${name}`);
  if (complaint) failed++;
}
console.log(`${Object.keys(checks).length - failed} passed, ${failed} failed`);
process.exitCode = failed ? 1 : 0;
