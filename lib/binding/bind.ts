import type { Findings } from '../layers/findings.js';
import { forEachLeaf, type Layer, type TreeNode } from '../layers/layer.js';
import { normalize } from '../layers/names.js';
import type { Scope } from '../layers/scope.js';
import { onDemand } from '../on-demand.js';
import {
  type BoundConfig,
  BoundField,
  type BoundSection,
  fieldsBelow,
  looseField,
} from '../record/bound-field.js';
import { isNested } from '../schema/class-validator.js';
import type { ConfigClass } from '../schema/config-class.js';
import { describeClass } from '../schema/describe-class.js';
import { type FieldType, sectionWithin } from '../schema/description.js';
import { settleSecrets } from '../secrets/decide/fields.js';
import { maskSection, wrapSecrets } from '../secrets/hide/instances.js';
import { describeThrown } from '../secrets/hide/mask.js';
import type { BindContext } from './context.js';
import { readField } from './read/field.js';
import { Reading } from './read/reading.js';
import { readValue } from './read/value.js';
import type { Steps } from './steps.js';
import { validate } from './validate/validate.js';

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

interface BindRequest {
  readonly target: ConfigClass;
  readonly label: string;
  readonly prefix: readonly string[];
  readonly layers: readonly Layer[];
  readonly scope: Scope;
}

/** Reads one class from its layers. The instance is not yet resolved, masked or validated. */
export function readClass(request: BindRequest, context: BindContext): BoundConfig {
  const { target, label, prefix, layers, scope } = request;
  const type: FieldType = { kind: 'section', describe: () => describeClass(target) };
  const root = new BoundField(looseField('', type), prefix, prefix, context.findings);
  const reading = new Reading(context, scope, root, {}, readValue);
  readField(reading, scope.at(prefix.map(normalize)), undefined, undefined);
  return { label, layers, scope, root };
}

/**
 * Finishes classes that `readClass` has read, and leaves their problems on their fields.
 * They go together, because what is secret in one class may make a value of another secret.
 */
export function* completeClasses(
  configs: readonly BoundConfig[],
  context: BindContext,
): Steps<BoundField[]> {
  let all = gather(configs);
  if (!context.isolated && all.fields.some(({ field }) => field.resolver)) {
    yield* resolvers().resolveFields(configs, context);
    all = gather(configs);
  }
  if (all.fields.some(hasUnboundNested)) {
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
  settleSecrets(all.fields, context);
  all.sections.forEach(maskSection);
  yield* validate(configs, context);
  return all.fields;
}

function gather(configs: readonly BoundConfig[]): {
  fields: BoundField[];
  sections: BoundSection[];
} {
  const fields: BoundField[] = [];
  const sections: BoundSection[] = [];
  for (const { root } of configs) fieldsBelow(root, fields, sections);
  return { fields, sections };
}

/** `@ValidateNested()` on a value that no class was bound to. */
function hasUnboundNested({ field }: BoundField): boolean {
  return field.rules.some(isNested) && (field.isGetter === true || !sectionWithin(field.type));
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
