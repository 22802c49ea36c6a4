import type { Steps } from '../binding/steps.js';
import type { StoreState } from '../loaders/loader.js';
import { defaultLoaders } from '../loaders/run-loader.js';
import { onDemand } from '../on-demand.js';
import { ConfigError } from '../report/config-error.js';
import type { ConfigClass } from '../schema/config-class.js';
import { settingsOf } from '../schema/registry.js';
import { describeThrown, type Scrub } from '../secrets/hide/mask.js';
import { createContext } from './load/context.js';
import { type Entry, LoadPass, type PassPlan } from './load/pass.js';
import { type Binding, isSameBinding } from './load/plan.js';
import { LoadQueue } from './load/queue.js';
import { runAsync } from './load/run-steps.js';
import { type Source, toSources } from './load/sources.js';
import { Warnings } from './load/warnings.js';
import type { ConfigModuleOptions, LoaderContext } from './options.js';
import type { Listener } from './reload/publish.js';
import type { ReloadFailure, Watching } from './reload/watching.js';

const report = onDemand<typeof import('../report/index.js')>(() => require('../report/index.js'));
const watching = onDemand<typeof import('./reload/watching.js')>(() =>
  require('./reload/watching.js'),
);
const publish = onDemand<typeof import('./reload/publish.js')>(() =>
  require('./reload/publish.js'),
);
const values = onDemand<typeof import('./find-value.js')>(() => require('./find-value.js'));
const freeze = onDemand<typeof import('../binding/instances/freeze.js')>(() =>
  require('../binding/instances/freeze.js'),
);

export interface ReloadResult {
  /** The paths whose values changed, such as `database.port`. */
  readonly changed: string[];
}

type Trigger = NonNullable<PassPlan['reload']>;

/** The configuration state of one app: its sources, its instances, and what changes them. */
export class Session {
  readonly queue = new LoadQueue();
  // The rest is private, so that printing a session or a store shows no source.
  readonly #context: LoaderContext;
  readonly #warnings: Warnings;
  readonly #state: StoreState = { files: new Map(), isBackground: false };
  readonly #rootSources: Source[];
  #entries: Entry[] = [];
  readonly #reserved: Binding[] = [];
  readonly #listeners = new Set<Listener>();
  #lastGood?: LoadPass;
  #scrubs: Scrub[] = [];
  #abort?: AbortController;
  #watching?: Watching;
  #isClosed = false;

  constructor(options: ConfigModuleOptions, logger?: ConfigModuleOptions['logger']) {
    this.#warnings = new Warnings(options, logger);
    this.#rootSources = toSources(options.loaders ?? defaultLoaders());
    this.#context = createContext(options, {
      warn: (message) => this.#warnings.warn(String(message), this.#scrub),
      signal: () => this.#controller().signal,
      state: this.#state,
    });
  }

  get entries(): readonly Entry[] {
    return this.#entries;
  }

  find(binding: Binding): Entry | undefined {
    return this.#entries.find((entry) => isSameBinding(entry.binding, binding));
  }

  /** Drops every class but these, as when an app takes over a preload. */
  keepOnly(bindings: readonly Binding[]): void {
    this.#entries = this.#entries.filter((entry) =>
      bindings.some((each) => isSameBinding(each, entry.binding)),
    );
  }

  /** Notes classes that own keys in the sources and are not bound at the start. */
  reserve(bindings: readonly Binding[]): void {
    this.#reserved.push(...bindings);
  }

  /** Binds more classes, all or none. The first call also reads the root's sources. */
  *add(bindings: readonly Binding[], values?: object): Steps<void> {
    const entries = bindings
      .filter((binding) => !this.find(binding))
      .map((binding) => ({ binding, sources: toSources(binding.loaders), values }));
    if (this.#lastGood && !entries.length) return;
    try {
      const pass = yield* this.#attempt(entries);
      if (pass.issues.length) throw new ConfigError(pass.issues);
      this.#commit(pass);
      this.#scrubs.push(pass.scrub);
      entries.forEach((entry, at) => this.#admit({ ...entry, bound: pass.configs[at] }));
    } finally {
      if (!this.#lastGood) this.#abort?.abort();
    }
  }

  async reload(): Promise<ReloadResult> {
    // It may wait behind a watcher's reload, whose sockets do not keep the process alive.
    const keepAlive = this.#watching && setInterval(() => undefined, 60_000);
    const outcome = await this.#requestReload('call').finally(() => clearInterval(keepAlive));
    if (outcome instanceof LoadPass) throw new ConfigError(outcome.issues);
    return outcome;
  }

  rawValue(path: string): unknown {
    const pass = this.#lastGood;
    return pass && values().rawValueAt(pass.rootScope, path, pass.bindContext);
  }

  /** Returns the function that removes the listener. */
  listen(listener: Listener): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  startWatching(): void {
    if (!this.#context.watch || this.#isClosed) return;
    const reload = (): Promise<ReloadFailure | undefined> => this.#reloadForWatcher();
    this.#watching ??= new (watching().Watching)(this.#context, this.#state.files, reload, (text) =>
      this.#warnings.report(text),
    );
    this.#watching.cover([
      ...this.#rootSources,
      ...this.#entries.flatMap(({ sources }) => sources),
    ]);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#listeners.clear();
    const stopped = this.#watching?.stop();
    this.#abort?.abort();
    await stopped;
  }

  #controller(): AbortController {
    this.#abort ??= new AbortController();
    if (this.#isClosed) this.#abort.abort();
    return this.#abort;
  }

  readonly #scrub: Scrub = (text) =>
    this.#scrubs.reduce((rest, scrub) => scrub(rest), report().maskCredentials(text));

  *#attempt(entries: PassPlan['entries'], reload?: Trigger): Steps<LoadPass> {
    const [context, rootSources, reserved] = [this.#context, this.#rootSources, this.#reserved];
    const findings = reload ? undefined : this.#lastGood?.findings;
    const pass = new LoadPass({ context, rootSources, entries, reserved, findings, reload });
    this.#state.isBackground = reload === 'watcher';
    this.#warnings.hold();
    try {
      yield* pass.run();
    } finally {
      const isWhole = reload !== undefined && !pass.issues.length;
      this.#warnings.release((text) => pass.scrub(this.#scrub(text)), isWhole);
    }
    return pass;
  }

  #commit(pass: LoadPass): void {
    pass.commit();
    this.#lastGood = pass;
  }

  #admit(entry: Entry): void {
    const instance = entry.bound.root.value as object;
    if (settingsOf(instance.constructor as ConfigClass).freeze ?? this.#context.freeze)
      freeze().deepFreeze(instance);
    this.#entries.push(entry);
  }

  #requestReload(trigger: Trigger): Promise<ReloadResult | LoadPass> {
    return this.queue.share(trigger, () => runAsync(this.#reloadNow(trigger)));
  }

  async #reloadForWatcher(): Promise<ReloadFailure | undefined> {
    try {
      const outcome = await this.#requestReload('watcher');
      if (!(outcome instanceof LoadPass)) return undefined;
      return {
        report: new ConfigError(outcome.issues).message,
        shouldRetry: outcome.hasSourceFailure,
      };
    } catch (error) {
      return { report: this.#scrub(describeThrown(error)), shouldRetry: false };
    }
  }

  /** Gives the pass itself if it failed. */
  *#reloadNow(trigger: Trigger): Steps<ReloadResult | LoadPass> {
    this.#refuseIfClosed();
    const pass = yield* this.#attempt(this.#entries, trigger);
    this.#refuseIfClosed();
    if (pass.issues.length) return pass;

    this.#commit(pass);
    // A frozen instance keeps the secrets of the first load, so its scrub stays too.
    this.#scrubs = [this.#scrubs[0], pass.scrub];
    const { warn } = this.#context;
    return { changed: publish().publishReload(this.#entries, pass.configs, this.#listeners, warn) };
  }

  #refuseIfClosed(): void {
    if (this.#isClosed) throw new Error('The ConfigStore is closed, and cannot reload');
  }
}
