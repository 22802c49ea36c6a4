import { completeClasses, readClass } from '../../binding/bind.js';
import type { BindContext } from '../../binding/context.js';
import { findUnusedKeys } from '../../binding/diagnose/unused-keys.js';
import { valuesLayer } from '../../binding/read/values-layer.js';
import type { Steps } from '../../binding/steps.js';
import { Findings } from '../../layers/findings.js';
import type { Layer } from '../../layers/layer.js';
import { Scope } from '../../layers/scope.js';
import { onDemand } from '../../on-demand.js';
import type { BoundConfig, BoundField } from '../../record/bound-field.js';
import type { ConfigIssue } from '../../record/issue.js';
import { KEY_VARIABLE } from '../../secrets/encryption/encryption.js';
import type { Scrub } from '../../secrets/hide/mask.js';
import type { LoaderContext } from '../options.js';
import { rehearsal } from '../rehearsal.js';
import { createBindContext } from './keys-and-files.js';
import { type Binding, labelOf, prefixOf } from './plan.js';
import { reserveKeys } from './reserve-keys.js';
import { type Fetched, fetchSources, type Source } from './sources.js';

const expansion = onDemand<typeof import('./expansion.js')>(() => require('./expansion.js'));
const report = onDemand<typeof import('../../report/index.js')>(() =>
  require('../../report/index.js'),
);
const vanished = onDemand<typeof import('../reload/vanished.js')>(() =>
  require('../reload/vanished.js'),
);

/** A binding in one store. */
export interface Entry {
  readonly binding: Binding;
  readonly sources: readonly Source[];
  /** What `forFeatureAsync`'s factory returned. */
  readonly values?: object;
  /** Its fields and live instance, once a pass has bound it. */
  bound: BoundConfig;
}

export interface PassPlan {
  readonly context: LoaderContext;
  readonly rootSources: readonly Source[];
  readonly entries: readonly Omit<Entry, 'bound'>[];
  /** Not bound in this pass, but their keys are not unknown. */
  readonly reserved: readonly Binding[];
  /** Those of earlier passes over the same layers. */
  readonly findings?: Findings;
  /** What set off a reload. Without it, only the sources that were never read are fetched. */
  readonly reload?: 'call' | 'watcher';
}

/** One try at reading sources and binding classes. It changes nothing in the store. */
export class LoadPass {
  readonly issues: ConfigIssue[] = [];
  /** In the order of the plan's entries. */
  configs: BoundConfig[] = [];
  rootScope = Scope.EMPTY;
  hasSourceFailure = false;
  readonly findings: Findings;
  readonly bindContext: BindContext;
  #fetched: Fetched = { layers: new Map(), failures: new Map() };
  #fields: BoundField[] = [];
  #scrub?: Scrub;

  constructor(private readonly plan: PassPlan) {
    this.findings = plan.findings ?? new Findings();
    this.bindContext = createBindContext(plan.context, this.findings, () => this.rootScope);
  }

  get #sources(): Source[] {
    return [...this.plan.rootSources, ...this.plan.entries.flatMap((entry) => entry.sources)];
  }

  /** Masks this pass's secrets. They are gathered only if there is a message to write. */
  readonly scrub: Scrub = (text) => {
    const { encryptionKey, env } = this.plan.context;
    const keys = [encryptionKey, env[KEY_VARIABLE]].flat().filter((key) => typeof key === 'string');
    this.#scrub ??= report().scrubber([
      ...keys,
      ...report().knownSecrets(this.#fields, this.#layersOf(this.#sources), this.findings),
    ]);
    return this.#scrub(text);
  };

  *run(): Steps<void> {
    const { context, reload } = this.plan;
    const due = this.#sources.filter((source) => reload || !source.layers);
    this.#fetched = yield* fetchSources(due, context);
    if (reload) this.#refuseVanished();
    // A reload stops at a failed source, as its missing values would be reported as well.
    if (!reload || (!this.issues.length && !this.#fetched.failures.size)) yield* this.#bind();

    const failures = due.flatMap((source) => this.#fetched.failures.get(source) ?? []);
    this.hasSourceFailure = failures.length > 0 || (reload !== undefined && !this.configs.length);
    this.issues.unshift(...failures.map((write) => write(this.scrub)));
  }

  /** Makes what was fetched the last good state of each source. */
  commit(): void {
    for (const [source, layers] of this.#fetched.layers) source.layers = layers;
  }

  #layersOf(sources: readonly Source[]): Layer[] {
    const layers: Layer[] = [];
    for (const source of sources)
      layers.push(...(this.#fetched.layers.get(source) ?? source.layers ?? []));
    return layers;
  }

  #refuseVanished(): void {
    for (const [source, layers] of this.#fetched.layers) {
      this.issues.push(
        ...vanished().findVanished(source.layers ?? [], layers, this.plan.reload === 'watcher'),
      );
    }
  }

  *#bind(): Steps<void> {
    const { rootSources, entries } = this.plan;
    const rootLayers = this.#layersOf(rootSources);
    this.rootScope = Scope.of(rootLayers);
    if (rootSources.some((source) => this.#fetched.layers.has(source))) this.#expand(rootLayers, 0);
    this.configs = entries.map((entry) => this.#read(entry, rootLayers));
    reserveKeys(
      this.findings,
      this.rootScope,
      entries.map(({ binding }) => binding),
      this.plan.reserved,
    );
    this.#fields = yield* completeClasses(this.configs, this.bindContext);
    rehearsal.current?.review(this.configs, rootLayers);
    this.#checkUnusedKeys();
    if (!this.#fields.some(({ problems }) => problems.length)) return;
    for (const config of this.configs) {
      for (const issue of report().issuesOf(config, this.scrub)) this.issues.push(issue);
    }
  }

  #read({ binding, sources, values }: Omit<Entry, 'bound'>, rootLayers: Layer[]): BoundConfig {
    const prefix = prefixOf(binding);
    const own = this.#layersOf(sources);
    if (values) own.push(valuesLayer('the forFeatureAsync factory', values, prefix));
    const layers = own.length ? [...rootLayers, ...own] : rootLayers;
    if (own.length) this.#expand(layers, rootLayers.length);
    const scope = own.length ? Scope.of(layers) : this.rootScope;
    return readClass(
      { target: binding.config, label: labelOf(binding), prefix, layers, scope },
      this.bindContext,
    );
  }

  #expand(layers: readonly Layer[], firstNew: number): void {
    if (!layers.some(({ traits }) => traits.expand)) return;
    this.issues.push(...expansion().expand(layers, firstNew, this.bindContext));
  }

  #checkUnusedKeys(): void {
    const { strict, warn } = this.plan.context;
    const fetched = this.#layersOf(
      this.#sources.filter((source) => this.#fetched.layers.has(source)),
    );
    const files = fetched.filter(({ traits }) => traits.kind === 'file');
    for (const issue of findUnusedKeys(files, this.#fields, this.findings)) {
      if (strict) this.issues.push(issue);
      else if (issue.hint)
        warn(`${issue.variable} in ${issue.origin} ${issue.message}; ${issue.hint}`);
    }
  }
}
