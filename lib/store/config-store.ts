import { onDemand } from '../on-demand.js';
import type { ExplainRow } from '../report/explain.js';
import type { ConfigToken } from '../schema/config-class.js';
import { type BoundInstance, findInstance, notBoundError } from './instances.js';
import type { ReloadResult, Session } from './session.js';

const report = onDemand<typeof import('../report/index.js')>(() => require('../report/index.js'));
const values = onDemand<typeof import('./find-value.js')>(() => require('./find-value.js'));

/** Is called after a reload changed an instance. `next` is the instance that is injected. */
export type ChangeListener<T> = (next: T, previous: T, changedPaths: string[]) => unknown;

export function instancesOf(session: Session): BoundInstance[] {
  return session.entries.map(({ binding, bound }) => ({
    binding,
    instance: bound.root.value as object,
  }));
}

/** The loaded configuration of one app. Inject it, or get it from `loadConfig`. */
export class ConfigStore {
  readonly #session: Session;
  readonly #instances: () => BoundInstance[];

  /** @internal */
  constructor(session: Session, instances = (): BoundInstance[] => instancesOf(session)) {
    if (!session) throw new TypeError('Inject the ConfigStore, or get one from loadConfig()');
    this.#session = session;
    this.#instances = instances;
  }

  /** The instance of a class, or the one that `forFeature` gave this name. Throws if there is none. */
  get<T extends object>(config: ConfigToken<T> | string): T {
    const found = findInstance(this.#instances(), config);
    if (!found) throw notBoundError(config, this.#instances());
    return found.instance as T;
  }

  /**
   * The value at a path such as `server.port`: a class's, converted and validated, or else the
   * sources' as it was loaded.
   */
  value<T = unknown>(path: string): T | undefined;
  value<T>(path: string, fallback: T): T;
  value(path: string, fallback?: unknown): unknown {
    for (const each of this.#instances()) {
      const found = values().boundValueAt(each, path);
      if (found) return found.value ?? fallback;
    }
    return this.#session.rawValue(path) ?? fallback;
  }

  /** A row for each field: its value, its origin, and what it overrode. Secrets are masked. */
  explain(): ExplainRow[] {
    return this.#session.entries.flatMap(({ bound }) => report().explainConfig(bound));
  }

  /**
   * Reads all sources again. If every class is valid, the instances change in one synchronous step.
   * If not, nothing changes and it rejects with the `ConfigError`.
   */
  reload(): Promise<ReloadResult> {
    return this.#session.reload();
  }

  /** Calls `listener` after each reload that changes the class. Returns the unsubscribe function. */
  onChange<T extends object>(
    config: ConfigToken<T> | string,
    listener: ChangeListener<T>,
  ): () => void {
    const watched = this.get(config);
    return this.#session.listen(({ instance, previous, paths }) =>
      instance === watched ? listener(watched, previous as T, [...paths]) : undefined,
    );
  }

  /** Stops watching. The values stay readable. Nest calls this when the app closes. */
  close(): Promise<void> {
    return this.#session.close();
  }
}
