// Broken rules that must not stop a start.
import { describeMatch } from '../../layers/match.js';
import { type BoundField, fieldsBelow } from '../../record/bound-field.js';
import { isMissing } from '../../schema/conditions.js';
import type { Rule } from '../../schema/validator-storage.js';
import { warnInOwnWords } from '../../secrets/hide/own-words.js';
import type { BindContext } from '../context.js';
import type { Steps } from '../steps.js';
import type { Checks } from './checks.js';
import { hintAtVerbatim, restoreWrittenPems } from './written-pems.js';

/** Reports the broken rules. A field whose rules want its PEM text as written gets that instead. */
export function* reportBroken(
  checks: Checks,
  rerun: ReadonlyMap<BoundField, () => void>,
  context: BindContext,
): Steps<void> {
  const retried = [...checks.broken].filter(([bound]) => rerun.has(bound));
  for (const [bound, { owner }] of retried) {
    restoreWrittenPems(bound, owner.instance);
    checks.broken.delete(bound);
    rerun.get(bound)?.();
  }
  if (retried.length && !context.isolated) yield* checks.pending.wait();
  for (const [bound, first] of retried)
    if (checks.broken.has(bound)) checks.broken.set(bound, first);
  checks.report();
  for (const [bound] of retried) hintAtVerbatim(bound);
}

/** Makes warnings of the lenient rules that a value breaks, unless it is missing. */
export function excuse(
  lenient: ReadonlyMap<BoundField, readonly Rule[] | 'all'>,
  { broken }: Checks,
  context: BindContext,
): void {
  const excused = [...lenient].flatMap(([bound, rules]) => {
    if (rules === 'all') return fieldsBelow(bound).filter((each) => broken.has(each));
    return broken.get(bound)?.list.every(({ rule }) => rules.includes(rule)) ? [bound] : [];
  });
  for (const bound of excused) {
    if (bound.failed || isMissing(bound.value)) continue;
    bound.problems = [];
    const from = bound.source && bound.isFromSource ? describeMatch(bound.source) : 'its default';
    warnInOwnWords(
      context,
      `${bound.path.join('.')}, from ${from}, breaks a rule whose condition reads NODE_ENV, which the ` +
        'class does not declare; correct the value, and declare NODE_ENV as a field to have it refused',
    );
  }
}
