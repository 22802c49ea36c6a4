// What the app's folder says about the code that belongs in it.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';

interface Prettier {
  resolveConfig(path: string, options: { editorconfig: boolean }): Promise<object | null>;
  format(code: string, options: object): string | Promise<string>;
}

/** An ES module has to name the extension of what it imports, and jest's defaults refuse one. */
export function importSuffixIn(folder: string): string {
  for (let at = resolve(folder); ; at = dirname(at)) {
    const manifest = join(at, 'package.json');
    if (existsSync(manifest)) {
      return /"type"\s*:\s*"module"/.test(readFileSync(manifest, 'utf8')) ? '.js' : '';
    }
    if (at === dirname(at)) return '';
  }
}

/** The code in the app's own style, if the app has Prettier and settings for it. */
export async function restyle(path: string, code: string): Promise<string> {
  const filepath = resolve(path);
  const requireInApp = createRequire(filepath);
  try {
    requireInApp.resolve('prettier');
  } catch {
    return code;
  }
  const prettier = requireInApp('prettier') as Prettier;
  const settings = await prettier.resolveConfig(filepath, { editorconfig: true });
  return settings ? prettier.format(code, { ...settings, filepath }) : code;
}
