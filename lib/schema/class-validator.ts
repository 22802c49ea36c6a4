import { isChoiceRule, isKnownName } from './rule-types.js';
import { constraintsOf, MARK, type Rule } from './validator-storage.js';

export { type Constraint, constraintsOf, type Rule } from './validator-storage.js';

/** How class-validator words the rules that classconf knows by name. */
const STANDARD_MESSAGE =
  /^(each value in |m\w+ allowed date for (each value in )?)?\$property('s| must| should| is)/;
const CHOICE_MESSAGE = /\$property must be one of the following values: \$constraint\d$/;

/** The rules of each property, from the entries of one class. */
export function rulesByProperty(entries: readonly Rule[]): Map<string, Rule[]> {
  const rules = new Map<string, Rule[]>();
  entries.forEach((entry) => {
    if (entry.type === MARK) return;
    const rule = isNamesake(entry) ? { ...entry, name: `custom ${entry.name}` } : entry;
    const below = rules.get(rule.propertyName);
    // Decorators run from the bottom up.
    if (below) below.unshift(rule);
    else rules.set(rule.propertyName, [rule]);
  });
  return rules;
}

/** Whether a user's rule has the name of a built-in one. Only its message tells them apart. */
function isNamesake(rule: Rule): boolean {
  const { name, constraintCls, constraints = [], propertyName: property } = rule;
  if (!constraintCls || !isKnownName(name)) return false;
  const args = { property, constraints, targetName: '', object: {}, value: undefined };
  const standard = isChoiceRule(rule) ? CHOICE_MESSAGE : STANDARD_MESSAGE;
  try {
    return !standard.test(constraintsOf(rule)[0].instance.defaultMessage?.(args) ?? '');
  } catch {
    return true;
  }
}

export function isNested(rule: Rule): boolean {
  return rule.type === 'nestedValidation';
}

/** The test of `@IsOptional()` or `@ValidateIf()`, which switches the field's rules on or off. */
export function gateOf(rule: Rule): ((object: object, value: unknown) => unknown) | undefined {
  if (rule.type !== 'conditionalValidation') return undefined;
  return rule.constraints?.[0] as (object: object, value: unknown) => unknown;
}

export function isOptional(rule: Rule): boolean {
  return rule.name ? rule.name === 'isOptional' : hasOptionalGate(rule);
}

/** Early 0.14 releases give the rule no name, so it is known by its test. */
function hasOptionalGate(rule: Rule): boolean {
  const test = String(gateOf(rule));
  return /\[(\w+)\] ?!== ?null ?&& ?\w+\[\1\] ?!== ?(undefined|void 0)/.test(test);
}

/** Whether a rule is a `@ValidateIf()`. */
export function isCondition(rule: Rule): boolean {
  return rule.type === 'conditionalValidation' && !isOptional(rule);
}
