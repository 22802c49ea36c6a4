import { resolve } from 'node:path';
import { textOf } from '../layers/match.js';
import { fromSource } from '../layers/source-error.js';
import { readLayer } from '../loaders/file.js';
import type { FileTracker } from '../loaders/file-tracker.js';
import { FILES } from '../loaders/loader.js';
import { inspectPath } from '../loaders/read-file.js';
import type { ConfigModuleOptions, LoaderContext } from './options.js';

export interface ContextParts {
  readonly warn: (message: string) => void;
  readonly signal: () => AbortSignal;
  readonly files: FileTracker;
}

/** The one object that a store hands to all its loaders. */
export function createContext(options: ConfigModuleOptions, parts: ContextParts): LoaderContext {
  const env = options.env ?? process.env;
  const cwd = options.cwd === undefined ? process.cwd() : resolve(options.cwd);
  let profiles: readonly string[] | undefined;
  // Most apps use neither getter, and the profile can cost a read of `.env`.
  const context = {
    ...options,
    env,
    cwd,
    warn: parts.warn,
    [FILES]: parts.files,
    get profiles(): readonly string[] {
      return (profiles ??= [
        options.profile ?? (env.NODE_ENV || profileInDotenv(cwd) || 'development'),
      ].flat());
    },
    get signal(): AbortSignal {
      return parts.signal();
    },
  };
  return context;
}

function profileInDotenv(cwd: string): string | undefined {
  const path = resolve(cwd, '.env');
  const stats = fromSource('.env', () => inspectPath(path));
  if (!stats?.isFile()) return undefined;
  // Only NODE_ENV matters here, and latin1 decodes any file. The loader reports the file's faults.
  const silent = { warn: (): void => undefined };
  const layer = readLayer({ name: '.env', path, stats }, { encoding: 'latin1' }, silent, 'dotenv');
  const node = layer.root.children?.find(({ key }) => key === 'NODE_ENV');
  return node && textOf(node);
}
