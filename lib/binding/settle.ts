// The steps between reading and validating that only some classes need.
import type { Findings } from '../layers/findings.js';
import { forEachLeaf, type TreeNode } from '../layers/layer.js';
import { onDemand } from '../on-demand.js';
import { type BoundConfig, type BoundField, gather, type Gathered } from '../record/bound-field.js';
import { settleSecrets } from '../secrets/decide/fields.js';
import { wrapSecrets } from '../secrets/hide/instances.js';
import { describeThrown } from '../secrets/hide/mask.js';
import type { BindContext } from './context.js';
import type { Steps } from './steps.js';
import { hasUnboundNested } from './validate/rules.js';

const resolvers = onDemand<typeof import('./read/resolve.js')>(() => require('./read/resolve.js'));
const schemas = onDemand<typeof import('./validate/schemas.js')>(() =>
  require('./validate/schemas.js'),
);
const conditions = onDemand<typeof import('./validate/conditions.js')>(() =>
  require('./validate/conditions.js'),
);
const nested = onDemand<typeof import('./validate/nested.js')>(() =>
  require('./validate/nested.js'),
);

/** Resolves fields, decides conditions, applies schemas and reads getters. */
export function* settle(configs: readonly BoundConfig[], context: BindContext): Steps<Gathered> {
  let all = gather(configs);
  if (!context.isolated && all.fields.some(({ field }) => field.resolver)) {
    yield* resolvers().resolveFields(configs, context);
    all = gather(configs);
  }
  if (all.fields.some(({ field }) => hasUnboundNested(field))) {
    nested().adoptNested(configs, all.sections, context);
    all = gather(configs);
  }
  all.fields.forEach(settleMisfits);
  if (all.sections.some(({ description }) => description.isConditional)) {
    all.sections.forEach(wrapSecrets);
    for (const config of configs) conditions().settleConditions(config, context);
    all = gather(configs);
  }
  if (all.sections.some(({ description }) => description.schema)) {
    settleSecrets(all.fields, context);
    yield* schemas().applySchemas(all.fields);
    all = gather(configs);
  }
  all.sections.forEach(wrapSecrets);
  for (const { fields, instance } of all.sections)
    fields.forEach((bound) => readGetter(bound, instance));
  return all;
}

/** A key of the wrong shape for this field is a problem only if no other field has read it. */
function settleMisfits(bound: BoundField): void {
  if (!bound.misfits) return;
  for (const misfit of bound.misfits) {
    if (isUsed(misfit.match.node, bound.findings)) continue;
    bound.findings.addTree('used', misfit.match.node);
    bound.fail(misfit);
  }
}

function isUsed(node: TreeNode, findings: Findings): boolean {
  let used = findings.used.has(node);
  forEachLeaf(node, (leaf) => (used ||= findings.used.has(leaf)));
  return used;
}

function readGetter(bound: BoundField, instance: Record<string, unknown>): void {
  if (!bound.field.isGetter) return;
  try {
    bound.value = instance[bound.field.key];
  } catch (error) {
    bound.fail({ message: 'has a getter that threw', thrown: describeThrown(error) });
  }
}
