import type { Instance } from '../../record/bound-field.js';
import type { FieldDescription } from '../../schema/description.js';
import { constraintsOf } from '../../schema/validator-storage.js';
import type { BindOptions } from '../context.js';
import { isThenable } from '../steps.js';
import { argumentsFor, selectedRules } from './rules.js';

/** Whether a text field's validators leave no use for `''`. Asynchronous ones have no say. */
export function refusesEmptyText(
  field: FieldDescription,
  object: Instance,
  options: BindOptions,
): boolean {
  if (field.requirements.length) return true;
  if (field.jsonSchema) {
    const { minLength, format, pattern } = field.jsonSchema;
    const isPatternBroken = typeof pattern === 'string' && !new RegExp(pattern).test('');
    return Boolean(minLength) || Boolean(format) || isPatternBroken;
  }
  return selectedRules(field.rules, options.validation).some((rule) =>
    constraintsOf(rule).some(({ instance }) => {
      try {
        const verdict = instance.validate('', argumentsFor(rule, object, ''));
        if (isThenable(verdict)) verdict.then(undefined, () => undefined);
        return !verdict;
      } catch {
        return true;
      }
    }),
  );
}
