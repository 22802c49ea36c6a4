import { setMaxListeners } from 'node:events';
import type { Layer } from '../../layers/layer.js';
import { SourceError } from '../../layers/source-error.js';
import { LoadedLayers, type SourceContext, stateOf } from '../loader.js';
import { withProxyHint } from './environment.js';
import { secretLayer } from './secret-layer.js';
import type { SecretSelection, Selection } from './selection.js';
import type { Snapshot, Version } from './snapshot.js';
import type { StoreClient } from './store-client.js';
import { StoreError } from './store-error.js';
import { documentLayer, keysLayer } from './to-layer.js';
import { within } from './transport/call.js';
import { Watcher } from './watcher.js';

const MISSING_KEY = { message: 'does not exist', hint: 'create the key, or set optional: true' };

/** A loader's options once they are checked. */
export interface SourcePlan {
  readonly selection: Selection | SecretSelection;
  readonly timeout: number;
  readonly optional?: boolean;
  /** Sends no request. Throws a `StoreError` if the store's address is missing or wrong. */
  readonly connect: (context: SourceContext) => StoreClient;
}

/** One remote loader in one app. */
export class RemoteSource {
  readonly #plan: SourcePlan;
  readonly #watchers = new Set<Watcher>();
  #client?: StoreClient;
  /** A watch starts from the first load. A loader that is listed twice may load a later state too. */
  #firstLoad?: { readonly version?: Version };
  #lastLoaded?: Version;

  constructor(
    readonly name: string,
    plan: SourcePlan,
    readonly context: SourceContext,
  ) {
    this.#plan = plan;
    // Every load and watcher listens to this signal, and Node warns of a leak above ten listeners.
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
      if (!(error instanceof StoreError)) throw error;
      if (!this.#plan.optional) throw withProxyHint(error, this.context.env);
      this.context.warn(`${this.name} is optional, and ${error.message}`);
      return undefined;
    }
  }

  #layersOf({ values, warning, missing = MISSING_KEY }: Snapshot): Layer[] {
    const { name, context } = this;
    const { selection, optional } = this.#plan;
    if (warning) context.warn(`${name} ${warning}`);
    const [value] = values;
    if ('into' in selection) {
      if (value) return [secretLayer(name, value.bytes, selection.into, context)];
    } else if (selection.format) {
      if (value) return [documentLayer(name, value, selection.format, context)];
    } else {
      const layer = keysLayer(name, selection.key, values);
      if (!layer.root.children?.length && !optional) {
        context.warn(`${name} has no keys, or none that these credentials may read`);
      }
      return [layer];
    }
    if (!optional) throw new SourceError(missing.message, { hint: missing.hint });
    context.warn(`${name} is optional, and ${missing.message}`);
    return [];
  }
}
