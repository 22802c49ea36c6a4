import { withChoice } from '../layers/choices.js';
import type { ConfigClass } from './config-class.js';
import { profilesOf, variantsOf } from './registry.js';

/**
 * The class to build for a token. The latest profile wins, and a subclass beats its parent.
 * More than one result means that the choice is ambiguous.
 */
export function activeVariants(
  target: ConfigClass,
  context: { readonly profiles: readonly string[] },
): ConfigClass[] {
  const all = variantsOf(target);
  for (const profile of all.length ? context.profiles.toReversed() : []) {
    const active = withChoice(all, profile, profilesOf);
    const leaves = active.filter((a) => !active.some((b) => b.prototype instanceof a));
    if (leaves.length) return leaves;
  }
  return [target];
}
