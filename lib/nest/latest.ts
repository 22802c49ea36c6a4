import type { ConfigToken } from '../schema/config-class.js';
import { ConfigStore, sessionOf } from '../store/config-store.js';
import { openSession } from '../store/load-config.js';
import { runStart } from '../store/load/run-steps.js';
import type { ConfigModuleOptions } from '../store/options.js';
import { Session } from '../store/session.js';
import { nestLogger } from './nest-runtime.js';

let latest: Promise<ConfigStore> | undefined;
const preloads = new WeakMap<ConfigModuleOptions, Promise<Session>>();

export async function preload(options: ConfigModuleOptions): Promise<void> {
  const session = runStart(openSession(options, nestLogger()), options);
  preloads.set(options, session);
  latest = session.then((loaded) => new ConfigStore(loaded));
  await latest;
}

export interface TakenStore {
  readonly store: ConfigStore;
  readonly session: Session;
}

/**
 * The store for an app that starts: the given one, or the load that was preloaded with this options
 * object. Only the first app to ask gets either; a later one gets a new store.
 */
export async function takeStore(
  options: ConfigModuleOptions,
  given?: ConfigStore,
): Promise<TakenStore> {
  if (given && sessionOf(given).claim(nestLogger()))
    return { store: given, session: sessionOf(given) };
  const preloaded = preloads.get(options);
  preloads.delete(options);
  const session = (await preloaded?.catch(() => undefined)) ?? new Session(options, nestLogger());
  return { store: new ConfigStore(session), session };
}

export function setLatest(store: ConfigStore): void {
  latest = Promise.resolve(store);
}

export async function latestInstance<T extends object>(
  config: ConfigToken<T> | string,
): Promise<T> {
  if (latest) return (await latest).get(config);
  const name = typeof config === 'string' ? config : config.name;
  throw new Error(
    `${name} is not loaded yet: await ConfigModule.preload(), or start the app, first`,
  );
}
