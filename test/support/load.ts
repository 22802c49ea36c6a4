import {
  ConfigError,
  type ConfigModuleOptions,
  loadConfig,
  processEnvLoader,
} from 'classconf/core';
import { type Files, sandbox } from './sandbox.js';

export interface Setup extends ConfigModuleOptions {
  /** Written to a new `cwd`. Without `loaders`, they are read in this order, then the environment. */
  files?: Files;
}

let emptyFolder: string;

/** Options that see nothing of the machine and no class of another test. */
export function isolated(
  providers: ConfigModuleOptions['providers'],
  { files, ...rest }: Setup = {},
) {
  const warnings: string[] = [];
  const options: ConfigModuleOptions = {
    autoload: false,
    providers,
    env: {},
    cwd: files ? sandbox(files) : (emptyFolder ??= sandbox()),
    loaders: files && [...Object.keys(files), processEnvLoader()],
    logger: { warn: (message) => warnings.push(message) },
    ...rest,
  };
  return { options, warnings, cwd: options.cwd };
}

export async function load<T extends object>(config: new () => T, setup?: Setup) {
  const { options, warnings, cwd } = isolated([config], setup);
  const store = await loadConfig(options);
  return { config: store.get(config), store, warnings, cwd };
}

/** The instance alone. */
export async function bind<T extends object>(config: new () => T, setup?: Setup) {
  return (await load(config, setup)).config;
}

/** The `ConfigError` that a promise has to reject with. */
export async function rejection(promise: Promise<unknown>) {
  const outcome = await promise.then(
    () => new Error('Expected a ConfigError, but the load passed'),
    (error) => error,
  );
  if (outcome instanceof ConfigError) return outcome;
  throw outcome;
}

export function failure(config: (new () => object) | (new () => object)[], setup?: Setup) {
  return rejection(loadConfig(isolated([config].flat(), setup).options));
}

/** Waits for something that has to happen; the limit only ends a test that has failed. */
export async function eventually(check: () => unknown, limit = 30_000) {
  for (const end = Date.now() + limit; ;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > end) throw error;
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  }
}
