import type { ConfigClass, ConfigToken } from '../../schema/config-class.js';
import type { ConfigReader } from '../../schema/config-reader.js';
import { conditionOf, tokenOf } from '../../schema/registry.js';
import type { BoundClasses } from '../bound-classes.js';
import type { ImportedClasses } from '../early/imported-classes.js';
import { type BoundInstance, inactiveError, nestedInstance, notBoundError } from '../instances.js';
import { type ReadSources, valueAt } from '../values/find-value.js';
import { guarded } from './guard.js';

/** Why a condition cannot go on. */
export type Obstacle =
  | { readonly needs: 'instance'; readonly token: ConfigClass | string }
  | { readonly needs: 'decision'; readonly token: ConfigClass }
  /** It read a value that has failed, or that only the platform knows. */
  | { readonly needs: 'unknown' };

/** What a pass knows while it evaluates conditions. */
export interface Knowledge {
  /** Bound before this pass. */
  readonly earlier: BoundClasses;
  /** Bound in this pass, and perhaps invalid. */
  readonly fresh: BoundClasses;
  readonly imported: ImportedClasses;
  readonly sources: ReadSources;
  /** Whether a class is active; `unknown` if that cannot be told, and nothing if it is still open. */
  verdictOf(config: ConfigToken): boolean | 'unknown' | undefined;
  /** Whether the class's own condition is among those being evaluated. */
  isOpen(config: ConfigToken): boolean;
}

/**
 * What one run of a condition reads. A condition cannot wait, so where it needs a class that is not
 * bound yet, it is stopped by a throw and run again later.
 */
export class ConditionReader implements ConfigReader {
  /** Noted here, because the condition may catch the throw. */
  obstacle?: Obstacle;
  readonly #known: Knowledge;

  constructor(known: Knowledge) {
    this.#known = known;
  }

  readonly get = <T extends object>(token: ConfigToken<T> | string): T => {
    const { earlier, fresh, imported } = this.#known;
    if (typeof token !== 'string' && typeof token !== 'function') throw notBoundError(token, []);
    const replaced = earlier.direct(token);
    if (replaced) return replaced.instance as T;
    const own = fresh.direct(token);
    if (own) return this.#guard(own.binding) as T;
    if (typeof token === 'string') return this.#stop({ needs: 'instance', token });

    const config = imported.classFor(token);
    if (config !== tokenOf(token as ConfigToken as ConfigClass))
      return nestedInstance(this.get(config), config, token) as T;
    if (config !== (token as ConfigToken)) return this.get(config) as T;
    if (!this.isActive(config)) throw inactiveError(config);
    return this.#stop({ needs: 'instance', token: config });
  };

  readonly value = <T>(path: string, fallback?: T): T => {
    const { earlier, fresh, imported, sources } = this.#known;
    const near = (spelling: string): BoundInstance[] => {
      // A class's own condition reads its keys from the sources, as in `value('mail.enabled')`.
      for (const config of imported.near(spelling)) {
        if (!this.#known.isOpen(config) && this.isActive(config)) this.get(config);
      }
      const own = fresh
        .near(spelling)
        .map(({ binding }) => ({ binding, instance: this.#guard(binding) }));
      return [...earlier.near(spelling), ...own];
    };
    return (valueAt(path, near, sources) ?? fallback) as T;
  };

  readonly isActive = (token: ConfigToken): boolean => {
    const config = this.#known.imported.classFor(token);
    if (!conditionOf(config) || this.#known.earlier.direct(config)) return true;
    const verdict = this.#known.verdictOf(config);
    if (typeof verdict === 'boolean') return verdict;
    return this.#stop(verdict ? { needs: 'unknown' } : { needs: 'decision', token: config });
  };

  #guard(binding: BoundInstance['binding']): object {
    const giveUp = (): never => this.#stop({ needs: 'unknown' });
    const entry = this.#known.fresh.entryOf(binding);
    return entry ? guarded(entry.bound.root, giveUp) : giveUp();
  }

  #stop(obstacle: Obstacle): never {
    this.obstacle ??= obstacle;
    throw new Error('The condition has to wait for a value');
  }
}
