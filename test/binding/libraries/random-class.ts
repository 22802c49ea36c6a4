// Plans of classes, as data, and the real classes that they stand for.
import 'reflect-metadata';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as v from 'class-validator';

export const RULES = {
  isInt: () => v.IsInt(),
  max: () => v.Max(100),
  isBoolean: () => v.IsBoolean(),
  isString: () => v.IsString(),
  isPort: () => v.IsPort(),
  isBooleanString: () => v.IsBooleanString(),
  isIn: () => v.IsIn(['auto', 'abc']),
  isNotEmpty: () => v.IsNotEmpty(),
  ownIsIn: () =>
    v.ValidateBy({
      name: 'isIn',
      constraints: [['ab', '5']],
      validator: { validate: (value) => /^(ab|5)/.test(String(value)) },
    }),
};

const asText = (test) => () =>
  v.ValidateBy({ name: 'asText', validator: { validate: (value) => test(String(value)) } });

/** These only state what classconf should give, and are never generated. */
const STAND_INS = {
  isDefined: () => v.IsDefined(),
  isPortAsText: asText(v.isPort),
  isBooleanAsText: asText(v.isBooleanString),
};

export const GATES = {
  byMode: (o) => o.mode === 'on',
  byUndeclared: (o) => o.stage === 'production',
  notAuto: (_, value) => value !== 'auto',
  isSet: (_, value) => value !== undefined,
  flagAsText: (o) => o.flag === 'true',
};

export const TRANSFORMS = {
  trim: ({ value }) => (typeof value === 'string' ? value.trim() : value),
  plusOne: ({ value }) => value + 1,
  digitsOnly: ({ value }) => (/^\d+$/.test(value) ? Number(value) : undefined),
  fromObj: ({ obj }) => obj.mode === 'on',
  fromSpread: ({ obj }) => ({ ...obj }).mode === 'on',
};

export const TYPES = { String, Number, Boolean };

export interface Plan {
  key: string;
  input?: any;
  initial?: unknown;
  annotation?: keyof typeof TYPES;
  type?: keyof typeof TYPES;
  rules: (keyof typeof RULES)[];
  parentRule?: keyof typeof RULES;
  optional?: boolean;
  gate?: keyof typeof GATES | 'never';
  transform?: keyof typeof TRANSFORMS;
  expose?: { name?: string; groups?: string[]; since?: number };
  exclude?: boolean;
  /** The field holds an object, or with `each` a list of them, whose class is told this way. */
  section?: 'type' | 'chosen' | 'discriminator' | 'keptDiscriminator' | 'built' | 'untold';
  each?: boolean;
  validatesNested?: boolean;
  /** For the libraries only: one more transform, after the field's own. */
  then?: (value: unknown) => unknown;
}

export interface ClassPlan {
  fields: Plan[];
  excludesAll: boolean;
  /** The values of the fields `mode` and `flag`, and of `stage`, which the class does not declare. */
  shared: { mode: string; flag: string; stage: string };
  options: { groups?: string[]; version?: number; excludeExtraneousValues?: boolean };
}

export class Disk {
  @v.IsString() path: string;
  @Transform(({ value }) => value * 1000) @v.IsInt() wait = 7;
}

export class Bucket {
  @v.MinLength(3) path: string;
  @v.IsInt() wait = 9;
}

const subTypes = [
  { name: 'disk', value: Disk },
  { name: 'bucket', value: Bucket },
];

function sectionDecorators({ section, each, validatesNested }: Plan, build): PropertyDecorator[] {
  const discriminator = { property: 'kind', subTypes };
  const byKind = {
    type: Type(() => Disk),
    chosen: Type((o) => (o.object.mode === 'on' ? Bucket : Disk)),
    discriminator: Type(() => Disk, { discriminator }),
    keptDiscriminator: Type(() => Disk, { discriminator, keepDiscriminatorProperty: true }),
    built: Transform(({ value }) => build(Disk, value)),
  };
  return [byKind[section], validatesNested && v.ValidateNested({ each })];
}

/**
 * @param build makes an instance in a transform
 * @param spy is given the instance while it is validated
 */
export function classOf({ fields, excludesAll }: ClassPlan, build, spy?: (instance) => void) {
  class Parent {}
  class Random extends Parent {
    @Expose() @v.IsString() mode: string;
    @Expose() @v.IsDefined() flag: boolean;

    constructor() {
      super();
      for (const { key, initial } of fields) if (initial !== undefined) this[key] = initial;
    }
  }
  for (const plan of fields) {
    const { key, annotation, type, transform, then, gate, expose, section, each } = plan;
    if (plan.parentRule) RULES[plan.parentRule]()(Parent.prototype, key);
    const design = each ? Array : (TYPES[annotation] ?? Object);
    Reflect.defineMetadata('design:type', design, Random.prototype, key);
    const own = transform ? TRANSFORMS[transform] : ({ value }) => value;
    const decorators = [
      v.Allow(),
      ...plan.rules.map((name) => (RULES[name] ?? STAND_INS[name])()),
      ...(section ? sectionDecorators(plan, build) : []),
      plan.optional && v.IsOptional(),
      gate && v.ValidateIf(GATES[gate] ?? (() => false)),
      type && Type(() => TYPES[type]),
      (transform || then) && Transform(then ? (given) => then(own(given)) : own),
      expose && Expose(expose),
      plan.exclude && Exclude(),
    ];
    for (const decorate of decorators.filter(Boolean)) decorate(Random.prototype, key);
  }
  if (excludesAll) Exclude()(Random);
  const validate = (_, { object }) => (spy(object), true);
  if (spy) v.ValidateBy({ name: 'spy', validator: { validate } })(Random.prototype, 'mode');
  return Random;
}

export function sourceOf({ fields, shared }: ClassPlan) {
  const set = fields.filter(({ input }) => input !== undefined);
  const entries = set.map(({ key, expose, input }) => [expose?.name ?? key, input]);
  return JSON.parse(JSON.stringify({ ...shared, ...Object.fromEntries(entries) }));
}
