import type { Layer } from '../layers/layer.js';
import { normalize } from '../layers/names.js';
import type { Scope } from '../layers/scope.js';
import { onDemand } from '../on-demand.js';
import {
  type BoundConfig,
  BoundField,
  type BoundSection,
  gather,
  looseField,
} from '../record/bound-field.js';
import type { ConfigClass } from '../schema/config-class.js';
import { describeClass } from '../schema/describe-class.js';
import type { FieldType } from '../schema/description.js';
import { settleSecrets } from '../secrets/decide/fields.js';
import { maskSection } from '../secrets/hide/instances.js';
import type { BindContext } from './context.js';
import { readField } from './read/field.js';
import { Reading } from './read/reading.js';
import { readValue } from './read/value.js';
import type { Steps } from './steps.js';
import { hasUnboundNested } from './validate/rules.js';
import { validate } from './validate/validate.js';

const settling = onDemand<typeof import('./settle.js')>(() => require('./settle.js'));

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
  if (all.fields.some(isUnsettled) || all.sections.some(hasSchemaOrCondition))
    all = yield* settling().settle(configs, context);
  settleSecrets(all.fields, context);
  all.sections.forEach(maskSection);
  const unfinished = validate(configs, context);
  if (unfinished) yield* unfinished;
  return all.fields;
}

function isUnsettled({ field, misfits }: BoundField): unknown {
  return (
    misfits || field.resolver || field.isGetter || field.wrapsSecret || hasUnboundNested(field)
  );
}

function hasSchemaOrCondition({ description }: BoundSection): unknown {
  return description.schema ?? description.isConditional;
}
