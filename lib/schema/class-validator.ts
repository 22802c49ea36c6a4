// The only file that knows how class-validator stores its metadata.
import type { ValidationArguments, ValidatorConstraintInterface } from 'class-validator';
import type { ConfigClass } from './config-class.js';

/** One class-validator decorator on one property. */
export interface Rule {
  readonly type: string;
  readonly name?: string;
  readonly target: unknown;
  readonly propertyName: string;
  readonly constraints?: unknown[];
  readonly constraintCls?: new () => ValidatorConstraintInterface;
  readonly message?: string | ((args: ValidationArguments) => string);
  readonly each?: boolean;
  readonly groups?: readonly string[];
  readonly always?: boolean;
  readonly validateIf?: (object: object, value: unknown) => boolean;
}

export interface Constraint {
  readonly instance: ValidatorConstraintInterface;
}

interface Storage {
  readonly validationMetadatas: Map<unknown, Rule[]>;
  getTargetValidatorConstraints(target: unknown): Constraint[];
}

/** All copies of class-validator share this. Reading it spares a Zod user the import. */
function storage(): Storage | undefined {
  return (globalThis as { classValidatorMetadataStorage?: Storage }).classValidatorMetadataStorage;
}

/** The rules of each property. Unlike in class-validator, a subclass's rules drop none. */
export function rulesOf(lineage: readonly ConfigClass[]): Map<string, Rule[]> {
  const rules = new Map<string, Rule[]>();
  for (const target of lineage) {
    const declared = storage()?.validationMetadatas.get(target) ?? [];
    // Decorators run from the bottom up.
    const own = new Map<string, Rule[]>();
    declared.forEach((rule) => {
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

// Not weak, which is slower: class-validator keeps every rule for good anyway.
const constraintsByRule = new Map<Rule, readonly Constraint[]>();

/** The validator objects behind a rule. */
export function constraintsOf(rule: Rule): readonly Constraint[] {
  let constraints = constraintsByRule.get(rule);
  if (!constraints) {
    const { constraintCls } = rule;
    // The container finds instances by linear search. Only a user's own class needs it.
    constraints =
      constraintCls?.name === 'CustomConstraint'
        ? [{ instance: new constraintCls() }]
        : (storage()?.getTargetValidatorConstraints(constraintCls) ?? []);
    constraintsByRule.set(rule, constraints);
  }
  return constraints;
}
