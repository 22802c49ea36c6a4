// Installs the peers and the packed library in bench/ and bench/nest12/.
const { execFileSync } = require('node:child_process');
const { mkdtempSync, readdirSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

const BENCH = join(__dirname, '..');

function install() {
  const npm = (cwd, ...args) =>
    execFileSync('npm', [...args, '--loglevel=error'], {
      cwd,
      stdio: ['ignore', 'ignore', 'inherit'],
    });
  const folder = mkdtempSync(join(tmpdir(), 'classconf-pack-'));
  npm(join(BENCH, '..'), 'pack', '--pack-destination', folder);
  const tarball = join(folder, readdirSync(folder)[0]);
  for (const cwd of [BENCH, join(BENCH, 'nest12')]) {
    rmSync(join(cwd, 'node_modules/classconf'), { recursive: true, force: true });
    // nest-typed-config does not declare Nest 12, though it runs there.
    npm(
      cwd,
      'install',
      tarball,
      '--no-save',
      '--no-package-lock',
      '--legacy-peer-deps',
      '--no-audit',
      '--no-fund',
    );
  }
  rmSync(folder, { recursive: true });
}

module.exports = { install };
