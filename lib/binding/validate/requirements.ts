import { textOf } from '../../layers/match.js';
import { scalarsOf } from '../../layers/named-values.js';
import type { BoundConfig, BoundField, BoundSection } from '../../record/bound-field.js';
import type { BindContext } from '../context.js';
import { holds } from './rules.js';

/** Fails a field that is not set, if one of its conditional requirements holds. */
export function checkRequired(
  bound: BoundField,
  owner: BoundSection,
  { scope }: BoundConfig,
  { source }: BindContext,
): void {
  const variable = (name: string): string | undefined => {
    const node = scalarsOf(scope, name).at(0)?.node;
    return node ? textOf(node) : source.env[name];
  };
  const met = bound.field.requirements.find((requirement) =>
    holds(owner, bound, (object) =>
      requirement.holds(object, { profiles: source.profiles, variable }),
    ),
  );
  if (!met) return;
  bound.fail({
    message: `is not set, and is required when ${met.reported ?? met.when}`,
    custom: met.message,
    missing: true,
    match: bound.dropped,
    hint: bound.dropped && 'its @Transform gave undefined for this variable',
  });
}
