// The one temporary folder that holds everything, outside the checkout and gone at exit.
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stopAll } from './execute.mjs';

const root = realpathSync(mkdtempSync(join(tmpdir(), 'classconf-consumers-')));

process.on('exit', () => {
  stopAll();
  if (process.env.KEEP_CONSUMERS) console.error(`Kept ${root}`);
  else rmSync(root, { recursive: true, force: true, maxRetries: 5 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

export function scratchFolder(...names) {
  const folder = join(root, ...names);
  mkdirSync(folder, { recursive: true });
  return folder;
}

export function writeJson(folder, name, value) {
  writeFileSync(join(folder, name), JSON.stringify(value, null, 2));
}
