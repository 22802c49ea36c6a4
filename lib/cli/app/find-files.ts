import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspectPath } from '../../loaders/read-file.js';
import { findModules } from '../../store/load/discover.js';
import { UsageError } from '../worker/protocol.js';

const GLOB = /[*?[{(]|^!/;
const MODULE = /\.[cm]?[jt]sx?$/;
const DECLARATIONS = /\.d\.[cm]?ts$/;

/** Tells a module from the path that `explain` is asked about. */
export function isFileWord(word: string): boolean {
  return /[\\/]/.test(word) || GLOB.test(word) || MODULE.test(word);
}

/** Every word has to lead to a module, so that a typo cannot leave a class unchecked. */
export function findFiles(words: readonly string[]): string[] {
  const exclusions = words.filter((word) => word.startsWith('!'));
  // A shell that expands `dist/config/*` also hands over what the compiler wrote beside the code.
  const files = words
    .filter((word) => !exclusions.includes(word))
    .flatMap((word) => filesOf(word, exclusions))
    .filter((file) => !DECLARATIONS.test(file) && !file.endsWith('.map'));
  if (!files.length) throw new UsageError(`no module matches ${words.join(' ')}`);
  return [...new Set(files)];
}

function filesOf(word: string, exclusions: readonly string[]): string[] {
  const stats = inspectPath(word);
  if (stats?.isFile()) return [resolve(word)];
  if (stats) {
    const glob = join(word, '**/*.config.js');
    throw new UsageError(`${word} is a folder; name a module, or a glob such as '${glob}'`);
  }
  if (!GLOB.test(word)) throw new UsageError(`${word} does not exist in ${process.cwd()}`);
  const found = findModules([word, ...exclusions], '.').filter((file) => MODULE.test(file));
  if (!found.length) throw new UsageError(`no module matches ${word} in ${process.cwd()}`);
  return found;
}

/** What to hand to Node's own `--import`, which would answer a typo with a stack trace. */
export function toImportSpecifier(given: string): string {
  if (/^(file|data|node):/.test(given)) return given;
  if (inspectPath(given)?.isFile()) return pathToFileURL(given).href;
  try {
    createRequire(resolve('index.js')).resolve(given);
  } catch (error) {
    // Any other fault may only mean that the package is for `import` alone.
    if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') {
      throw new UsageError(`--import ${given} is neither a file nor an installed package`);
    }
  }
  return given;
}
