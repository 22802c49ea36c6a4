import type { BindContext } from '../../binding/context.js';
import { checkDoubts } from '../../binding/diagnose/doubts/step.js';
import { findUnusedKeys } from '../../binding/diagnose/unused-keys.js';
import { type BoundField, fieldsBelow } from '../../record/bound-field.js';
import type { ConfigIssue } from '../../record/issue.js';
import type { Entry } from '../bound-classes.js';
import type { PassPlan } from './pass-plan.js';
import type { Fetched } from './sources.js';

interface Pass {
  readonly plan: PassPlan;
  readonly entries: readonly Entry[];
  readonly bindContext: BindContext;
}

/**
 * Warns of doubtful values, and looks for keys that no class reads, once in each reading of a source.
 * Under `strict` those keys are issues; otherwise one that is close to a field's name is a warning.
 */
export function checkKeys(
  { plan, entries, bindContext }: Pass,
  ownFields: readonly BoundField[],
  fetched: Fetched,
): ConfigIssue[] {
  const { context, rootSources, isPartial, reload, known } = plan;
  if (isPartial) {
    // A variable that looks stray may belong to a class that is imported later.
    const hasFailed = ownFields.some(({ problems }) => problems.length);
    checkDoubts(hasFailed ? entries.map(({ bound }) => bound) : [], ownFields, bindContext);
    return [];
  }
  const isRootDue = reload !== undefined || rootSources.some(({ isChecked }) => !isChecked);
  const readEarly = isRootDue && !reload ? (known?.entries ?? []) : [];
  const fields = readEarly.flatMap(({ bound }) => fieldsBelow(bound.root)).concat(ownFields);
  checkDoubts(
    [...readEarly, ...entries].map(({ bound }) => bound),
    fields,
    bindContext,
  );

  const sources = [...(isRootDue ? rootSources : []), ...entries.flatMap((each) => each.sources)];
  const files = fetched.layersOf(sources).filter(({ traits }) => traits.kind === 'file');
  const issues = findUnusedKeys(files, fields, bindContext.findings);
  if (context.strict) return issues;
  for (const { variable, origin, message, hint } of issues) {
    if (hint) context.warn(`${variable} in ${origin} ${message}; ${hint}`);
  }
  return [];
}
