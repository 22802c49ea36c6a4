import type { ConfigClass, ConfigToken } from '../../schema/config-class.js';
import type { BoundClasses } from '../bound-classes.js';
import type { BoundInstance } from '../instances.js';
import { type Binding, identityOf } from '../load/plan.js';
import { PathIndex } from '../values/path-index.js';
import { draftOf, type DraftSources, partsOf } from './draft.js';
import { isTrue } from './verdict.js';

/** The fields of a store's inactive classes, in their declared types. */
class InactiveValues {
  readonly #paths = new PathIndex<{ binding: Binding }>();
  readonly #instances = new Map<object, object | undefined>();

  constructor(
    private readonly sources: DraftSources,
    { decisions, inactive }: BoundClasses,
  ) {
    const planned = new Set(inactive.map(({ config }) => config));
    for (const binding of inactive) this.#paths.add({ binding });
    for (const [token, isActive] of decisions) {
      const config = token as ConfigClass;
      if (!isActive && !planned.has(config)) this.#paths.add({ binding: { config } });
    }
  }

  /** Those that may have a value at a path. */
  readonly near = (path: string): BoundInstance[] =>
    this.#paths.near(path).flatMap(({ binding }) => {
      const instance = this.#instanceOf(binding);
      return instance ? [{ binding, instance }] : [];
    });

  of(config: ConfigToken): object | undefined {
    return this.#instanceOf({ config: config as ConfigClass });
  }

  #instanceOf(binding: Binding): object | undefined {
    const key = identityOf(binding);
    // Set first, because the class's own initializer may read the store.
    if (!this.#instances.has(key))
      this.#instances.set(key, undefined).set(key, this.#read(binding));
    return this.#instances.get(key);
  }

  #read(binding: Binding): object | undefined {
    const draft = draftOf(binding, this.sources);
    for (const { fields, instance } of partsOf(draft).sections) {
      for (const { field, value, failed, problems, sections } of fields) {
        // A schema that fails as a whole has converted none of its texts.
        const readsAsOn = field.jsonSchema && value && typeof value === 'string' && !isTrue(value);
        const isBad = (failed || problems.length > 0) && !sections.length;
        if (isBad || readsAsOn) instance[field.key] = undefined;
      }
    }
    return draft.root.sections.at(0)?.instance;
  }
}

const bySources = new WeakMap<DraftSources, { count: number; values: InactiveValues }>();

export function inactiveValues(sources: DraftSources, classes: BoundClasses): InactiveValues {
  const count = classes.decisions.size + classes.inactive.length;
  let known = bySources.get(sources);
  if (known?.count !== count) {
    known = { count, values: new InactiveValues(sources, classes) };
    bySources.set(sources, known);
  }
  return known.values;
}
