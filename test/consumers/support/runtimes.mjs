// Other runtimes, from the packages that hold their binaries. The wrappers `node`, `deno` and `bun`
// only put these in place, by an install script.
import { join } from 'node:path';
import { installTools } from './installers.mjs';
import { scratchFolder } from './scratch.mjs';

const { platform, arch } = process;

/** Installs at first use, once, and resolves to the start of a command line. */
function runtime(name, { from, binary, flags = [] }) {
  let installed;
  const installOnce = async () => {
    const folder = scratchFolder('runtimes', name.replace(' ', '-'));
    await installTools(folder, { runtime: `npm:${from}` });
    return [join(folder, 'node_modules/runtime', binary), ...flags];
  };
  return { name, command: () => (installed ??= installOnce()) };
}

function node(version) {
  const from = `node-${platform === 'darwin' && arch === 'arm64' ? 'bin-' : ''}${platform}-${arch}`;
  return runtime(`node ${parseInt(version)}`, { from: `${from}@${version}`, binary: 'bin/node' });
}

export const thisNode = {
  name: `node ${parseInt(process.versions.node)}`,
  command: async () => [process.execPath],
};
export const node20 = node('20.19.0');
export const node22 = node('22.23.3');
export const node24 = node('24.21.0');

export const deno = runtime('deno', {
  from: `@deno/${platform}-${arch}${platform === 'linux' ? '-glibc' : ''}@2.9.6`,
  binary: 'deno',
  // Sloppy imports let `./file.js` mean `./file.ts`, as it does to tsc.
  flags: ['run', '--allow-read', '--allow-env', '--cached-only', '--sloppy-imports'],
});

export const bun = runtime('bun', {
  from: `@oven/bun-${platform}-${arch === 'arm64' ? 'aarch64' : arch}@1.5.0`,
  binary: 'bin/bun',
  flags: ['--no-install', '--no-env-file'],
});
