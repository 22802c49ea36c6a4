import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { checkout, manifest } from './manifest.mjs';

/** Packs the checkout into `folder` and returns the tarball's path. `prepare` rebuilds dist/ first. */
export function pack(folder) {
  execFileSync('npm', ['pack', '--ignore-scripts=false', '--pack-destination', folder], {
    cwd: checkout,
    stdio: 'pipe',
    encoding: 'utf8',
  });
  return join(folder, `${manifest.name}-${manifest.version}.tgz`);
}
