import type { ValidationArguments, ValidatorOptions } from 'class-validator';
import type { BoundField, BoundSection, Instance } from '../../record/bound-field.js';
import { gateOf, isNested } from '../../schema/class-validator.js';
import { type FieldDescription, sectionWithin } from '../../schema/description.js';
import type { Rule } from '../../schema/validator-storage.js';

/** The rules that class-validator would select under these options. */
export function selectedRules(rules: readonly Rule[], options?: ValidatorOptions): readonly Rule[] {
  if (!options) return rules;
  const { groups = [], always = false, strictGroups = false } = options;
  return rules.filter((rule) => {
    const own = rule.groups ?? [];
    if (rule.always ?? (always && !own.length)) return true;
    return groups.length
      ? own.some((group) => groups.includes(group))
      : !(strictGroups && own.length);
  });
}

/** Whether a condition of the field holds for its instance. */
export function holds(
  { view, instance }: BoundSection,
  bound: BoundField,
  condition: (object: Instance) => unknown,
): boolean {
  return view ? view.holds(bound, condition) : Boolean(condition(instance));
}

/** Whether `@IsOptional()` and `@ValidateIf()` let the field's rules run. */
export function passesGates(
  rules: readonly Rule[],
  owner: BoundSection,
  bound: BoundField,
  value: unknown,
): boolean {
  for (const rule of rules) {
    const gate = gateOf(rule);
    if (gate && !holds(owner, bound, (object) => gate(object, value))) return false;
  }
  return true;
}

export function isSkipped(value: unknown, options: ValidatorOptions | undefined): boolean {
  if (!options || value != null) return false;
  const byKind = value === null ? options.skipNullProperties : options.skipUndefinedProperties;
  return options.skipMissingProperties === true || byKind === true;
}

export function argumentsFor(rule: Rule, object: Instance, value: unknown): ValidationArguments {
  const { propertyName: property, constraints = [] } = rule;
  return { targetName: object.constructor.name, property, object, value, constraints };
}

/** `@ValidateNested()` on a value that no class is bound to. */
export function hasUnboundNested({ rules, isGetter, type }: FieldDescription): boolean {
  return rules.some(isNested) && (isGetter === true || !sectionWithin(type));
}
