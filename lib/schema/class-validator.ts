import type { ConfigClass } from './config-class.js';
import { isKnownName } from './rule-types.js';
import { constraintsOf, entriesFor, MARK, type Rule } from './validator-storage.js';

export { type Constraint, constraintsOf, type Rule } from './validator-storage.js';

/** How class-validator words the rules that classconf knows by name. */
const STANDARD_MESSAGE =
  /^(each value in |m\w+ allowed date for (each value in )?)?\$property('s| must| should| is)/;
const CHOICE_MESSAGE = /\$property must be one of the following values: \$constraint\d$/;

/** The rules of each property. Unlike in class-validator, a subclass's rules drop none. */
export function rulesOf(lineage: readonly ConfigClass[]): Map<string, Rule[]> {
  const rules = new Map<string, Rule[]>();
  for (const target of lineage) {
    // Decorators run from the bottom up.
    const own = new Map<string, Rule[]>();
    entriesFor(target).forEach((entry) => {
      if (entry.type === MARK) return;
      const rule = isNamesake(entry) ? { ...entry, name: `custom ${entry.name}` } : entry;
      const below = own.get(rule.propertyName);
      if (below) below.unshift(rule);
      else own.set(rule.propertyName, [rule]);
    });
    own.forEach((added, key) => {
      const inherited = rules.get(key);
      rules.set(key, inherited ? extend(inherited, added) : added);
    });
  }
  return rules;
}

/** Whether a user's rule has the name of a built-in one. Only its message tells them apart. */
function isNamesake(rule: Rule): boolean {
  const { name, constraintCls, constraints = [], propertyName: property } = rule;
  if (!constraintCls || !isKnownName(name)) return false;
  const args = { property, constraints, targetName: '', object: {}, value: undefined };
  const standard = name === 'isIn' || name === 'isEnum' ? CHOICE_MESSAGE : STANDARD_MESSAGE;
  try {
    return !standard.test(constraintsOf(rule)[0].instance.defaultMessage?.(args) ?? '');
  } catch {
    return true;
  }
}

function extend(inherited: Rule[], added: Rule[]): Rule[] {
  const kept = added.some(demandsPresence)
    ? inherited.filter((rule) => !isOptional(rule))
    : inherited;
  return [...kept, ...added];
}

function demandsPresence({ name, each }: Rule): boolean {
  return !each && (name === 'isDefined' || name === 'isNotEmpty');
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
  const gate = gateOf(rule);
  if (!gate || rule.name) return rule.name === 'isOptional';
  // Early 0.14 releases give the rule no name, so it is known by its test.
  return /\[(\w+)\] ?!== ?null ?&& ?\w+\[\1\] ?!== ?(undefined|void 0)/.test(String(gate));
}

/** Whether a rule is a `@ValidateIf()`. */
export function isCondition(rule: Rule): boolean {
  return rule.type === 'conditionalValidation' && !isOptional(rule);
}
