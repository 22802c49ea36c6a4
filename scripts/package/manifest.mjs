// What package.json promises, so that no check keeps its own list of entry points.
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';

export const checkout = fileURLToPath(new URL('../..', import.meta.url));
export const manifest = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));

/** Each importable name, with the code and the declarations behind all its conditions. */
export const entryPoints = Object.entries(manifest.exports)
  .filter(([subpath]) => subpath !== './package.json')
  .map(([subpath, target]) => ({
    specifier: posix.join(manifest.name, subpath),
    code: filesOf(target).filter((file) => !isDeclaration(file)),
    declarations: filesOf(target).filter(isDeclaration),
  }));

/** Each command's file, by the command's name. */
export const bins =
  typeof manifest.bin === 'string' ? { [manifest.name]: manifest.bin } : (manifest.bin ?? {});

export function isDeclaration(file) {
  return /\.d\.[cm]?ts$/.test(file);
}

function filesOf(target) {
  return typeof target === 'string' ? [target] : Object.values(target).flatMap(filesOf);
}
