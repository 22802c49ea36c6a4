import { completeClasses, readClass } from '../binding/bind.js';
import type { BoundConfig, BoundField } from '../binding/bound.js';
import type { BindContext } from '../binding/context.js';
import type { ConfigIssue } from '../binding/issue.js';
import { issuesOf } from '../binding/issues.js';
import { knownSecrets } from '../binding/report-masking.js';
import type { Steps } from '../binding/steps.js';
import { findUnusedKeys, reserveKeys } from '../binding/unused-keys.js';
import { valuesLayer } from '../binding/values-layer.js';
import { expandLayers } from '../layers/expand.js';
import type { Layer } from '../layers/layer.js';
import { locate } from '../layers/match.js';
import { Scope } from '../layers/scope.js';
import { variantsOf } from '../schema/registry.js';
import { isEncrypted } from '../secrets/encryption.js';
import { looksSecret } from '../secrets/mask.js';
import { type Scrub, scrubber } from '../secrets/scrub.js';
import { createBindContext, KEY_VARIABLE } from './bind-context.js';
import { type Binding, labelOf, prefixOf } from './bindings.js';
import type { LoaderContext } from './options.js';
import { type Fetched, fetchSources, type Source } from './sources.js';
import { findVanished } from './vanished.js';

/** A binding in one store. */
export interface Unit {
  readonly binding: Binding;
  readonly sources: readonly Source[];
  /** What `forFeatureAsync`'s factory returned. */
  readonly values?: object;
}

export interface PassPlan {
  readonly context: LoaderContext;
  readonly rootSources: readonly Source[];
  readonly units: readonly Unit[];
  /** Not bound in this pass, but their keys are not unknown. */
  readonly reserved: readonly Binding[];
  /** What set off a reload. Without it, only the sources that were never read are fetched. */
  readonly reload?: 'call' | 'watcher';
}

/** One try at reading sources and binding classes. It changes nothing in the store. */
export class LoadPass {
  readonly issues: ConfigIssue[] = [];
  /** In the order of the plan's units. */
  configs: BoundConfig[] = [];
  rootScope = Scope.EMPTY;
  hasSourceFailure = false;
  readonly bindContext: BindContext;
  #fetched: Fetched = { layers: new Map(), failures: new Map() };
  #fields: BoundField[] = [];
  #scrub?: Scrub;

  constructor(private readonly plan: PassPlan) {
    this.bindContext = createBindContext(plan.context, () => this.rootScope);
  }

  get #sources(): Source[] {
    return [...this.plan.rootSources, ...this.plan.units.flatMap((unit) => unit.sources)];
  }

  /** Masks this pass's secrets. They are gathered only if there is a message to write. */
  readonly scrub: Scrub = (text) => {
    const { encryptionKey, env } = this.plan.context;
    const keys = [encryptionKey, env[KEY_VARIABLE]].flat().filter((key) => typeof key === 'string');
    this.#scrub ??= scrubber([
      ...keys,
      ...knownSecrets(this.#fields, this.#layersOf(this.#sources)),
    ]);
    return this.#scrub(text);
  };

  *run(): Steps<void> {
    const { context, reload } = this.plan;
    const due = this.#sources.filter((source) => reload || !source.layers);
    this.#fetched = yield* fetchSources(due, context);
    if (reload) this.#refuseVanished();
    // After a source has failed, a reload's other problems would only be echoes of that.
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
        ...findVanished(source.layers ?? [], layers, this.plan.reload === 'watcher'),
      );
    }
  }

  *#bind(): Steps<void> {
    const { rootSources, units } = this.plan;
    const rootLayers = this.#layersOf(rootSources);
    this.rootScope = Scope.of(rootLayers);
    if (rootSources.some((source) => this.#fetched.layers.has(source))) this.#expand(rootLayers, 0);
    this.configs = units.map((unit) => this.#read(unit, rootLayers));
    this.#reserve();
    this.#fields = yield* completeClasses(this.configs, this.bindContext);
    this.#checkUnusedKeys();
    if (!this.#fields.some(({ problems }) => problems.length)) return;
    for (const config of this.configs) {
      for (const issue of issuesOf(config, this.scrub)) this.issues.push(issue);
    }
  }

  #read({ binding, sources, values }: Unit, rootLayers: Layer[]): BoundConfig {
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
    const { decrypt, isSensitive } = this.bindContext;
    const failures = expandLayers(layers, firstNew, {
      env: this.plan.context.env,
      decrypt: (text) => (isEncrypted(text) ? decrypt(text) : undefined),
      isSecretName: (name) => looksSecret(name) || isSensitive([name]),
    });
    for (const { layer, node, variable, error } of failures) {
      const { message, details } = error;
      this.issues.push({ variable, origin: locate(layer.name, node.line), message, ...details });
    }
  }

  /** A key is known if any profile's class has a field for it. */
  #reserve(): void {
    const { units, reserved } = this.plan;
    for (const binding of [...units.map((unit) => unit.binding), ...reserved]) {
      const { config } = binding;
      for (const variant of variantsOf(config))
        reserveKeys(this.rootScope, variant, prefixOf(binding), config);
      if (reserved.includes(binding)) reserveKeys(this.rootScope, config, prefixOf(binding));
    }
  }

  #checkUnusedKeys(): void {
    const { strict, warn } = this.plan.context;
    const fetched = this.#layersOf(
      this.#sources.filter((source) => this.#fetched.layers.has(source)),
    );
    const files = fetched.filter(({ traits }) => traits.kind === 'file');
    for (const issue of findUnusedKeys(files, this.#fields)) {
      if (strict) this.issues.push(issue);
      else if (issue.hint)
        warn(`${issue.variable} in ${issue.origin} ${issue.message}; ${issue.hint}`);
    }
  }
}
