import fc from 'fast-check';
import { type ClassPlan, GATES, type Plan, RULES, TRANSFORMS, TYPES } from './random-class.js';

const oneOf = <T>(...values: T[]) => fc.constantFrom(...values);
const keyOf = <T extends object>(table: T) => oneOf(...(Object.keys(table) as (keyof T)[]));
/** Absent `odds` times as often as present. */
const rarely = <T>(arbitrary: fc.Arbitrary<T>, odds = 2) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: odds }, { arbitrary, weight: 1 });

const scalar = fc.record({
  input: oneOf(
    undefined,
    '5',
    '80',
    '500',
    '80x0',
    'true',
    'false',
    'auto',
    'abc',
    '',
    null,
    5,
    true,
  ),
  initial: rarely(oneOf<unknown>(3, false, 'auto')),
  annotation: rarely(keyOf(TYPES)),
  type: rarely(keyOf(TYPES), 5),
  rules: fc.array(keyOf(RULES), { maxLength: 1 }),
  parentRule: rarely(oneOf('max' as const, 'isNotEmpty' as const), 8),
  optional: rarely(fc.constant(true)),
  gate: rarely(keyOf(GATES)),
  transform: rarely(keyOf(TRANSFORMS)),
  expose: rarely(oneOf<Plan['expose']>({}, { name: 'renamed' }, { groups: ['a'] }, { since: 2 })),
  exclude: rarely(fc.constant(true), 15),
});

const object = fc.record(
  { path: oneOf('x', '/data'), wait: oneOf(5, 0.0001), kind: oneOf('disk', 'bucket', 'tape') },
  { requiredKeys: [] },
);

const section = fc.boolean().chain((each) =>
  fc.record({
    section: oneOf<Plan['section']>(
      'type',
      'chosen',
      'discriminator',
      'keptDiscriminator',
      'built',
      'untold',
    ),
    each: fc.constant(each),
    input: fc.option<unknown, undefined>(
      each
        ? fc.array(fc.oneof(object, object, object, fc.constant('junk')), { maxLength: 2 })
        : object,
      { nil: undefined },
    ),
    validatesNested: oneOf(true, true, false),
    rules: fc.constant([]),
    optional: rarely(fc.constant(true)),
    gate: rarely(oneOf('byMode' as const, 'byUndeclared' as const, 'isSet' as const)),
  }),
);

function named(plan: Omit<Plan, 'key'>, at: number): Plan {
  const expose = plan.expose?.name ? { name: `renamed${at}` } : plan.expose;
  // class-transformer forgets the `@Exclude()` of a field that it renames.
  return { ...plan, key: `field${at}`, expose, exclude: plan.exclude && !expose?.name };
}

export const classPlans: fc.Arbitrary<ClassPlan> = fc.record({
  fields: fc
    .array(fc.oneof(scalar, scalar, section), { minLength: 1, maxLength: 4 })
    .map((plans) => plans.map(named)),
  excludesAll: oneOf(false, false, false, false, false, true),
  shared: fc.record({
    mode: oneOf('on', 'off'),
    flag: oneOf('true', 'false'),
    stage: oneOf('production', 'test'),
  }),
  options: oneOf<ClassPlan['options']>(
    {},
    {},
    {},
    { groups: ['a'] },
    { version: 1 },
    { version: 2 },
    { excludeExtraneousValues: true },
  ),
});
