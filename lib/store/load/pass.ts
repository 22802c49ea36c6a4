import { completeClasses, readClass } from '../../binding/bind.js';
import type { BindContext } from '../../binding/context.js';
import { valuesLayer } from '../../binding/read/values-layer.js';
import type { Steps } from '../../binding/steps.js';
import { Findings } from '../../layers/findings.js';
import type { Layer } from '../../layers/layer.js';
import { Scope } from '../../layers/scope.js';
import { onDemand } from '../../on-demand.js';
import type { BoundConfig, BoundField } from '../../record/bound-field.js';
import type { ConfigIssue } from '../../record/issue.js';
import { conditionOf, variantsOf } from '../../schema/registry.js';
import { KnownSecrets } from '../../secrets/hide/known-secrets.js';
import type { Scrub } from '../../secrets/hide/mask.js';
import type { Entry, PlannedEntry } from '../bound-classes.js';
import type { Conditions } from '../conditions/conditions.js';
import { rehearsal } from '../rehearsal.js';
import { checkKeys } from './check-keys.js';
import { createBindContext } from './keys-and-files.js';
import type { PassPlan } from './pass-plan.js';
import { labelOf, prefixOf } from './plan.js';
import { Fetched, fetchSources, type Source } from './sources.js';

const reserving = onDemand<typeof import('./reserve-keys.js')>(() => require('./reserve-keys.js'));
const conditions = onDemand<typeof import('../conditions/conditions.js')>(() =>
  require('../conditions/conditions.js'),
);
const expansion = onDemand<typeof import('./expansion.js')>(() => require('./expansion.js'));
const report = onDemand<typeof import('../../report/index.js')>(() =>
  require('../../report/index.js'),
);
const stacked = onDemand<typeof import('./stacked-scope.js')>(() => require('./stacked-scope.js'));
const vanished = onDemand<typeof import('../reload/vanished.js')>(() =>
  require('../reload/vanished.js'),
);

/** One try at reading sources and binding classes. It changes nothing in the store. */
export class LoadPass {
  readonly issues: ConfigIssue[] = [];
  /** The classes that it bound. A reload keeps the order of its plan. */
  readonly entries: Entry[] = [];
  /** Set if a class has a condition, or the plan a question. */
  conditions?: Conditions;
  rootLayers: readonly Layer[] = [];
  rootScope = Scope.EMPTY;
  readonly secrets: KnownSecrets;
  /** Masks the store's secrets in a message. */
  readonly scrub: Scrub;
  readonly findings: Findings;
  readonly bindContext: BindContext;
  readonly #fetched = new Fetched();
  #fields: BoundField[] = [];
  #isStopped = false;

  constructor(readonly plan: PassPlan) {
    this.secrets = plan.secrets ?? new KnownSecrets();
    this.scrub = this.secrets.scrub;
    this.findings = plan.earlier?.findings ?? new Findings();
    this.bindContext = createBindContext(plan.context, this.findings, () => this.rootScope);
  }

  get hasSourceFailure(): boolean {
    return this.#isStopped || this.#fetched.failures.size > 0;
  }

  get configs(): BoundConfig[] {
    return this.entries.map(({ bound }) => bound);
  }

  get fetchedLayers(): Layer[] {
    return [...this.#fetched.layers.values()].flat();
  }

  *run(): Steps<void> {
    try {
      yield* this.#fetchAndBind();
    } finally {
      const layers = [...this.rootLayers, ...this.fetchedLayers];
      const { context: options } = this.plan;
      this.secrets.learn({ fields: this.#fields, layers, findings: this.findings, options });
    }
    this.#diagnose();
  }

  *#fetchAndBind(): Steps<void> {
    const { rootSources, entries, reload, question } = this.plan;
    const waits = ({ binding }: PlannedEntry): boolean => !reload && !!conditionOf(binding.config);
    const [plain, conditional] = [entries.filter((each) => !waits(each)), entries.filter(waits)];
    yield* this.#fetch([...rootSources, ...plain.flatMap(({ sources }) => sources)]);
    if (reload) this.#add(vanished().findVanished(this.#fetched, reload === 'watcher'));
    // A reload stops at a failed source, as its missing values would be reported as well.
    this.#isStopped = reload !== undefined && this.issues.length + this.#fetched.failures.size > 0;
    if (this.#isStopped) return;
    this.#openRoot();
    yield* this.#bindFetched(plain);
    if (!conditional.length && !question) return;
    this.conditions = new (conditions().Conditions)(this, conditional);
    yield* this.conditions.settle();
  }

  /** Binds more classes, whose own sources are fetched first. */
  *bind(entries: readonly PlannedEntry[]): Steps<Entry[]> {
    yield* this.#fetch(entries.flatMap(({ sources }) => sources));
    return yield* this.#bindFetched(entries);
  }

  /** Makes what was fetched the last good state of each source. */
  commit(): void {
    for (const [source, layers] of this.#fetched.layers) source.layers = layers;
  }

  #fetch(sources: readonly Source[]): Steps<void> {
    const due = sources.filter((source) => this.plan.reload || !source.layers);
    return fetchSources(due, this.plan.context, this.#fetched);
  }

  #openRoot(): void {
    const { rootSources, earlier, reserved, onSourcesRead } = this.plan;
    this.rootLayers = this.#fetched.layersOf(rootSources);
    this.rootScope = earlier?.rootScope ?? Scope.of(this.rootLayers);
    if (!earlier) this.#expand(this.rootLayers, 0);
    if (reserved.length) reserving().reserveKeys(this.findings, this.rootScope, [], reserved);
    if (!earlier && !this.issues.length && !this.#fetched.failures.size) onSourcesRead?.();
  }

  *#bindFetched(planned: readonly PlannedEntry[]): Steps<Entry[]> {
    const entries = planned.map((entry) => ({ ...entry, bound: this.#read(entry) }));
    const configs = entries.map(({ bound }) => bound);
    const bindings = entries.map(({ binding }) => binding);
    if (bindings.some(({ config }) => variantsOf(config).length))
      reserving().reserveKeys(this.findings, this.rootScope, bindings, []);
    const fields = yield* completeClasses(configs, this.bindContext);
    this.#fields = this.#fields.length ? this.#fields.concat(fields) : fields;
    rehearsal.current?.review(configs, this.rootLayers);
    for (const entry of entries) this.entries.push(entry);
    return entries;
  }

  #read({ binding, sources, values }: PlannedEntry): BoundConfig {
    const { rootLayers, rootScope } = this;
    const prefix = prefixOf(binding);
    const own = this.#fetched.layersOf(sources);
    if (values) own.push(valuesLayer('the forFeatureAsync factory', values, prefix));
    const layers = own.length ? [...rootLayers, ...own] : rootLayers;
    if (own.length) this.#expand(layers, rootLayers.length);
    const scope = own.length ? new (stacked().StackedScope)(rootScope, own) : rootScope;
    return readClass(
      { target: binding.config, label: labelOf(binding), prefix, layers, scope },
      this.bindContext,
    );
  }

  #expand(layers: readonly Layer[], firstNew: number): void {
    if (!layers.some(({ traits }, at) => at >= firstNew && traits.expand)) return;
    this.#add(expansion().expand(layers, firstNew, this.bindContext));
  }

  #diagnose(): void {
    const { secrets, scrub } = this;
    const fields = this.#fields;
    this.issues.unshift(...this.#fetched.issues(scrub));
    if (!this.#isStopped) this.#add(checkKeys(this, fields, this.#fetched));
    if (fields.some(({ problems }) => problems.length)) {
      for (const config of this.configs) this.#add(report().issuesOf(config, scrub));
    }
    this.#add(this.conditions?.issues(scrub) ?? []);
    this.issues.forEach((issue, at) => (this.issues[at] = secrets.inIssue(issue)));
  }

  #add(issues: readonly ConfigIssue[]): void {
    for (const issue of issues) this.issues.push(issue);
  }
}
