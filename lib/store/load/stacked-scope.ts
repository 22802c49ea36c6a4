import type { Layer } from '../../layers/layer.js';
import { rootMatch } from '../../layers/match.js';
import { Scope } from '../../layers/scope.js';

/**
 * A feature's own layers on top of the root's. It asks the root's scope, so that the root's keys
 * are indexed once and not again for each feature.
 */
export class StackedScope extends Scope {
  readonly #root: Scope;
  readonly #own: Scope;

  constructor(root: Scope, layers: readonly Layer[]) {
    const own = layers.map((layer, at) => rootMatch(layer, root.matches.length + at));
    super([...root.matches, ...own]);
    this.#root = root;
    this.#own = new Scope(own);
  }

  override child(name: string): Scope {
    return this.#root.child(name).merge(this.#own.child(name));
  }

  override endingAt(names: readonly string[]): Scope {
    return this.#root.endingAt(names).merge(this.#own.endingAt(names));
  }
}
