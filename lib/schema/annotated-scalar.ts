// By name, because a test runner may give the app other globals than it gives Node's modules.
import type { FieldType, ScalarKind, TypeEvidence } from './description.js';
import { isChoiceRule } from './rule-types.js';

export const KIND_BY_CLASS = new Map<string | undefined, ScalarKind>([
  ['String', 'string'],
  ['Number', 'number'],
  ['Boolean', 'boolean'],
  ['BigInt', 'bigint'],
  ['Date', 'date'],
  ['URL', 'url'],
]);

/** The type of the usual field: one annotated as a scalar, with no evidence that could say more. */
export function annotatedScalar(evidence: TypeEvidence): FieldType | undefined {
  const { own, transformer, designType, rules, initial } = evidence;
  const kind = typeof designType === 'function' && KIND_BY_CLASS.get(designType.name);
  const isDeclared =
    own.unit ??
    own.nested ??
    own.separator ??
    own.wrapsSecret ??
    transformer.type ??
    transformer.discriminator;
  const saysMore =
    isDeclared !== undefined || typeof initial === 'object' || rules.some(isChoiceRule);
  return kind && !saysMore ? { kind } : undefined;
}
