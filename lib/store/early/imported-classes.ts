import type { ConfigClass, ConfigToken } from '../../schema/config-class.js';
import { uniqueNestedClasses } from '../../schema/nested-classes.js';
import {
  isRegistered,
  registeredClasses,
  registrationCount,
  tokenOf,
} from '../../schema/registry.js';
import { type Binding, rootClasses } from '../load/plan.js';
import type { ConfigModuleOptions } from '../options.js';
import { PathIndex } from '../values/path-index.js';

/** Finds the class to bind for a read, among the classes that have been imported so far. */
export class ImportedClasses {
  readonly #listed: Set<ConfigClass>;
  #paths?: PathIndex<{ binding: Binding }>;
  #indexed = 0;
  #owners?: { readonly count: number; readonly of: Map<ConfigClass, ConfigClass> };

  constructor(private readonly options: ConfigModuleOptions) {
    this.#listed = new Set(rootClasses({ providers: options.providers, autoload: false }));
  }

  /** Whether the class is bound in its own right: it has `@Configuration`, or the options list it. */
  has(config: ConfigToken | string): boolean {
    return isRegistered(config as ConfigClass) || this.#listed.has(config as ConfigClass);
  }

  /** The class itself, unless it is only a section of another one. */
  classFor(token: ConfigToken): ConfigClass {
    const config = tokenOf(token as ConfigClass);
    if (this.has(config)) return config;
    const count = registrationCount();
    if (this.#owners?.count !== count) {
      this.#owners = { count, of: uniqueNestedClasses(rootClasses(this.options)) };
    }
    return this.#owners.of.get(config) ?? config;
  }

  /** The classes that may have a value at a path. */
  near(path: string): ConfigClass[] {
    const itemOf = (config: ConfigClass): { binding: Binding } => ({ binding: { config } });
    this.#paths ??= new PathIndex([...this.#listed].map(itemOf));
    if (this.options.autoload !== false) {
      for (const config of registeredClasses(this.#indexed)) this.#paths.add(itemOf(config));
      this.#indexed = registrationCount();
    }
    const classes = new Set(this.#paths.near(path).map(({ binding }) => binding.config));
    return [...classes].filter((config) => this.has(config));
  }
}

const byOptions = new WeakMap<ConfigModuleOptions, ImportedClasses>();

export function importedClasses(options: ConfigModuleOptions): ImportedClasses {
  if (!byOptions.has(options)) byOptions.set(options, new ImportedClasses(options));
  return byOptions.get(options) as ImportedClasses;
}
