import type { ModulesContainer } from '@nestjs/core';
import { ConfigError } from '../report/config-error.js';
import type { ConfigClass, ConfigToken } from '../schema/config-class.js';
import { ConfigStore, instancesOf } from '../store/config-store.js';
import type { BoundInstance } from '../store/instances.js';
import {
  type Binding,
  distinctBindings,
  isSameBinding,
  labelOf,
  rootBinding,
} from '../store/load/plan.js';
import { runStart } from '../store/load/run-steps.js';
import type { ConfigModuleOptions } from '../store/options.js';
import { Session } from '../store/session.js';
import { setLatest, takePreload } from './latest.js';
import { logsStackBesideMessage, nestLogger } from './nest-runtime.js';
import { CONFIG_PROVIDERS, type ConfigProvider } from './providers.js';

const SLOW_FACTORY_MS = 10_000;

/** Ties a session to one Nest app: it finds the app's features and overrides, and binds them. */
export class AppConfiguration {
  readonly store: ConfigStore;
  readonly #session: Session;
  readonly #options: ConfigModuleOptions;
  readonly #modules: ModulesContainer;
  readonly #awaited = new Map<Binding, (() => void)[]>();
  #overridden: ConfigProvider[] = [];

  private constructor(session: Session, options: ConfigModuleOptions, modules: ModulesContainer) {
    this.#session = session;
    this.#options = options;
    this.#modules = modules;
    this.store = new ConfigStore(session, () => this.#instances());
  }

  /** Binds the root's classes and all synchronous features together, for one report. */
  static async start(
    root: string,
    options: ConfigModuleOptions,
    modules: ModulesContainer,
  ): Promise<AppConfiguration> {
    const session = (await takePreload(options)) ?? new Session(options, nestLogger());
    const app = new AppConfiguration(session, options, modules);
    const providers = app.#providers();
    const inFeatures = providers.filter((each) => !each.root);
    const features = inFeatures.map(({ binding }) => binding);
    const planned = [...providers.filter((each) => each.root === root), ...inFeatures].map(
      (each) => ({
        ...each,
        binding: each.root ? rootBinding(each.binding.config, options, features) : each.binding,
      }),
    );
    const isDeferred = ({ override, binding }: ConfigProvider): boolean =>
      Boolean(override ?? binding.isAsync);
    app.#overridden = planned.filter(({ override }) => override);
    // A preload knew nothing of this app's features and overrides.
    session.keepOnly(planned.filter((each) => !isDeferred(each)).map(({ binding }) => binding));
    session.reserve(planned.filter(isDeferred).map(({ binding }) => binding));
    await app.bind(planned.filter((each) => !isDeferred(each)).map(({ binding }) => binding));
    setLatest(app.store);
    return app;
  }

  /** Binds those of the classes that are not bound yet. */
  async bind(bindings: readonly Binding[], values?: object): Promise<void> {
    const session = this.#session;
    try {
      await session.queue.run(() =>
        runStart(session.add(distinctBindings(bindings), values), this.#options),
      );
    } catch (error) {
      if (error instanceof ConfigError && logsStackBesideMessage()) error.stack = '';
      throw error;
    }
    session.startWatching();
    for (const binding of bindings) for (const wake of this.#awaited.get(binding) ?? []) wake();
  }

  /**
   * A binding's instance. One in a lazily loaded module is bound now, with `others` of its module.
   * An async one is waited for.
   */
  async provide(binding: Binding, others: readonly Binding[] = []): Promise<object | undefined> {
    if (!this.#session.find(binding)) {
      const replaced = this.#overridden.find((each) => isSameBinding(each.binding, binding));
      if (replaced?.override?.()) return replaced.override();
      if (binding.isAsync) await this.#whenBound(binding);
      else await this.bind([binding, ...others]);
    }
    return this.#session.find(binding)?.bound.root.value as object | undefined;
  }

  /** What the root module provides for a class: a feature's instance, if one took the class over. */
  provideRoot(config: ConfigClass): object | Promise<object | undefined> {
    const own = this.#session.find({ config });
    if (own) return own.bound.root.value as object;
    return this.provide(this.#featureFor(config) ?? { config });
  }

  /** The instance of a class or name, whichever module has it. Throws if none does. */
  async lookUp(token: ConfigToken | string): Promise<object | undefined> {
    const feature = this.#featureFor(token);
    return feature ? this.provide(feature) : this.store.get(token);
  }

  /** Throws if the class has several instances, as `inject` cannot tell which module it serves. */
  refuseAmbiguous(config: ConfigToken): void {
    const providers = this.#providers().filter(({ token }) => token === config);
    const roots = providers.filter(({ root }) => root).length;
    const features = distinctBindings(
      providers.filter(({ root }) => !root).map(({ binding }) => binding),
    );
    if (roots < 2 && features.length < 2) return;
    throw new Error(
      `ConfigModule.inject cannot tell which ${config.name} is meant, as several modules bind it; ` +
        'pass { imports: [thatModule] }, or give each a name in forFeature and inject by name',
    );
  }

  onApplicationShutdown(): Promise<void> {
    return this.#session.close();
  }

  /** Waits for a `forFeatureAsync` factory. Nest cannot detect a cycle here, so this reports one. */
  #whenBound(binding: Binding): Promise<void> {
    const cycle =
      `${labelOf(binding)} is waiting for its forFeatureAsync factory, which must not inject a ` +
      'request-scoped provider, nor one that needs the class itself';
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(new Error(cycle));
      const notice = setTimeout(() => void nestLogger().warn(cycle), SLOW_FACTORY_MS).unref();
      const wake = (): void => {
        clearTimeout(notice);
        process.off('beforeExit', giveUp);
        resolve();
      };
      process.once('beforeExit', giveUp);
      this.#awaited.set(binding, [...(this.#awaited.get(binding) ?? []), wake]);
    });
  }

  #featureFor(token: ConfigToken | string): Binding | undefined {
    const features = this.#providers().filter(({ root }) => !root);
    return features.find(({ binding }) => (binding.name ?? binding.config) === token)?.binding;
  }

  #instances(): BoundInstance[] {
    const replaced = this.#overridden.flatMap(({ binding, override }) => {
      const instance = override?.();
      return instance ? [{ binding, instance }] : [];
    });
    return [...replaced, ...instancesOf(this.#session)];
  }

  #providers(): ConfigProvider[] {
    return [...this.#modules.values()].flatMap(({ providers }) => {
      const list = providers.get(CONFIG_PROVIDERS)?.instance as
        (() => ConfigProvider[]) | undefined;
      return (list?.() ?? []).map((provider) => {
        const wrapper = providers.get(provider.token);
        if (!wrapper || wrapper.metatype === provider.factory) return provider;
        return {
          ...provider,
          override: () => (wrapper.instance ?? undefined) as object | undefined,
        };
      });
    });
  }
}

export function required(app: AppConfiguration | undefined, caller: string): AppConfiguration {
  if (app) return app;
  throw new Error(`${caller} needs ConfigModule.register() in the imports of the root module`);
}
