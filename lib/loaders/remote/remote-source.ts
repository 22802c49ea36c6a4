import { setMaxListeners } from 'node:events';
import type { Layer } from '../../layers/layer.js';
import { SourceError } from '../../layers/source-error.js';
import { LoadedLayers, type SourceContext, stateOf } from '../loader.js';
import { StoreFailure } from './failure.js';
import type { Selection } from './selection.js';
import type { Snapshot, Version } from './snapshot.js';
import type { StoreClient } from './store-client.js';
import { documentLayer, keysLayer } from './to-layer.js';
import { within } from './transport/call.js';
import { Watcher } from './watcher.js';

export interface SourcePlan {
  readonly selection: Selection;
  readonly timeout: number;
  readonly optional?: boolean;
  /** Does no I/O. Throws a `StoreFailure` if the store's address is missing or wrong. */
  readonly connect: (context: SourceContext) => StoreClient;
}

/** One remote loader in one app. */
export class RemoteSource {
  readonly #plan: SourcePlan;
  readonly #watchers = new Set<Watcher>();
  #client?: StoreClient;
  /** A loader that is listed twice loads twice, so only the first load is safe to watch from. */
  #firstLoad?: { readonly version?: Version };
  #lastLoaded?: Version;

  constructor(
    readonly name: string,
    plan: SourcePlan,
    readonly context: SourceContext,
  ) {
    this.#plan = plan;
    // Every load and watcher of an app listens to it, and Node would call more than ten a leak.
    setMaxListeners(0, context.signal);
  }

  get client(): StoreClient {
    return (this.#client ??= this.#plan.connect(this.context));
  }

  get lastLoaded(): Version | undefined {
    return this.#lastLoaded;
  }

  async load(): Promise<LoadedLayers> {
    const snapshot = await this.#read();
    this.#firstLoad ??= { version: snapshot?.version };
    this.#lastLoaded = snapshot?.version;
    for (const watcher of this.#watchers) watcher.afterLoad(snapshot !== undefined);
    return new LoadedLayers(snapshot ? this.#layersOf(snapshot) : []);
  }

  watch(changed: () => void): () => void {
    const watcher = new Watcher(this, this.#firstLoad?.version, changed);
    this.#watchers.add(watcher);
    return () => {
      watcher.stop();
      this.#watchers.delete(watcher);
    };
  }

  /** `undefined` if the store is optional and cannot be read. */
  async #read(): Promise<Snapshot | undefined> {
    const { signal } = this.context;
    const caller = { signal, isBackground: stateOf(this.context)?.isBackground ?? false };
    try {
      return await within(caller, this.#plan.timeout, (call) => this.client.read(call));
    } catch (error) {
      if (signal.aborted) throw new SourceError('was not read, because the store was closed');
      if (!this.#plan.optional || !(error instanceof StoreFailure)) throw error;
      this.context.warn(`${this.name} is optional, and ${error.message}`);
      return undefined;
    }
  }

  #layersOf({ values, caveat }: Snapshot): Layer[] {
    const { name, context } = this;
    const { selection, optional } = this.#plan;
    if (caveat) context.warn(`${name} ${caveat}`);
    if (!selection.format) {
      const layer = keysLayer(name, selection.key, values);
      if (!layer.root.children?.length && !optional) {
        context.warn(`${name} has no keys, or none that these credentials may read`);
      }
      return [layer];
    }
    if (values.length) return [documentLayer(name, values[0], selection.format, context)];
    if (!optional) {
      throw new SourceError('does not exist', { hint: 'create the key, or set optional: true' });
    }
    context.warn(`${name} is optional, and does not exist`);
    return [];
  }
}
