import { normalize } from '../../layers/names.js';
import { isPlainObject } from '../../layers/plain-tree.js';
import { retype } from '../../schema/describe-class.js';
import type { FieldType } from '../../schema/description.js';
import { describeThrown } from '../../secrets/hide/mask.js';
import type { Siblings } from './field-scope.js';
import type { Reading } from './reading.js';
import { loadedObject } from './siblings.js';

/** The type of a field whose `@Type` looks at other values. If that throws, the field fails. */
export function chooseType(reading: Reading, siblings: Siblings): FieldType | undefined {
  const { bound, owner } = reading;
  const { key: property, evidence } = bound.field;
  if (!evidence?.transformer.chooseType) return bound.field.type;
  // `DRIVER=S3` gives the field `'s3'`, and the class has to agree with the field.
  const object = loadedObject(reading, siblings, (value, sibling) => {
    if (sibling?.type.kind !== 'enum' || typeof value !== 'string') return inAnySpelling(value);
    const { values } = sibling.type;
    const word = value.trim().toLowerCase();
    if (values.includes(value)) return value;
    return values.find((each) => typeof each === 'string' && each.toLowerCase() === word) ?? value;
  });
  try {
    const type = evidence.transformer.chooseType({ newObject: owner, object, property });
    return retype(bound.field, { transformer: { ...evidence.transformer, type } });
  } catch (error) {
    return bound.fail({ message: 'has a @Type that threw', thrown: describeThrown(error) });
  }
}

/** No class is known yet that could tell that the `KIND` of `STORAGE__KIND` is `kind`. */
function inAnySpelling(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(inAnySpelling);
  if (!isPlainObject(value)) return value;
  const keys = new Map(Object.keys(value).map((key) => [normalize(key), key]));
  const spelled = (key: string | symbol): string =>
    typeof key === 'string' && !(key in value)
      ? (keys.get(normalize(key)) ?? key)
      : (key as string);
  return new Proxy(value, {
    get: (target, key) => inAnySpelling(target[spelled(key)]),
    has: (target, key) => spelled(key) in target,
  });
}
