// The instance with some reads answered otherwise. A proxy in its place would break `#private`
// members and `structuredClone`, so the real instance is changed for the length of one call.
import { type BoundSection, fieldsBelow, type Instance } from '../../record/bound-field.js';

/** Calls with the instance, whose reads of properties that it lacks go to `answer`. */
export function withUndeclared<T>(
  { instance, description }: BoundSection,
  call: (object: Instance) => T,
  answer: (key: string) => unknown,
): T {
  const prototype = Object.getPrototypeOf(instance) as object | null;
  const answering = new Proxy(Object.create(prototype) as object, {
    get: (target, key, receiver): unknown =>
      typeof key !== 'string' || key in target ? Reflect.get(target, key, receiver) : answer(key),
  });
  // Some compilers define a property that has no decorator and no initializer.
  const bare = description.unmarked.filter(
    (key) => Object.hasOwn(instance, key) && instance[key] === undefined,
  );
  const undos = bare.map((key) => redefine(instance, key, { get: () => answer(key) }));
  Reflect.setPrototypeOf(instance, answering);
  try {
    return call(instance);
  } finally {
    Reflect.setPrototypeOf(instance, prototype);
    for (const undo of undos) undo();
  }
}

/** Calls while one property has another value. */
export function withValue<T>(instance: Instance, key: string, value: unknown, call: () => T): T {
  const undo = redefine(instance, key, { value, writable: true });
  try {
    return call();
  } finally {
    undo();
  }
}

function redefine(instance: Instance, key: string, property: PropertyDescriptor): () => unknown {
  const own = Object.getOwnPropertyDescriptor(instance, key);
  Reflect.defineProperty(instance, key, { ...property, enumerable: true, configurable: true });
  return () =>
    own ? Reflect.defineProperty(instance, key, own) : Reflect.deleteProperty(instance, key);
}

/**
 * The instance or, if it holds a `SecretValue`, a copy with the text in its place. Getters and
 * methods still run on the instance.
 */
export function withSecretsAsText({ instance, fields }: BoundSection): Instance {
  const wrapping = fields.filter((bound) =>
    fieldsBelow(bound).some(({ field }) => field.wrapsSecret),
  );
  if (!wrapping.length) return instance;
  const copy = { ...instance };
  for (const { field, value, sections } of wrapping) {
    if (field.isGetter) continue;
    if (field.wrapsSecret) copy[field.key] = value;
    else if (sections.length && !sections[0].keys.length)
      copy[field.key] = withSecretsAsText(sections[0]);
  }
  const forwarding = new Proxy(Object.create(Object.getPrototypeOf(instance) as object) as object, {
    get(_, key): unknown {
      const member = instance[key as string];
      return typeof member === 'function' && key !== 'constructor' ? member.bind(instance) : member;
    },
  });
  return Object.setPrototypeOf(copy, forwarding) as Instance;
}
