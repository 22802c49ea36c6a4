import { type BoundField, fieldsBelow } from '../../record/bound-field.js';

function isSound(bound: BoundField): boolean {
  return fieldsBelow(bound).every(({ failed, problems }) => !failed && !problems.length);
}

/**
 * An instance for a condition to read, though some of its fields may have failed. The other fields
 * still decide the condition, so that one report covers the conditional class too.
 *
 * @param onFailed is called at a read of a failed field, and throws
 */
export function guarded(root: BoundField, onFailed: (bound: BoundField) => never): object {
  if (isSound(root)) return root.value as object;
  const section = root.sections.at(0);
  if (!section || root.failed || section.keys.length) return onFailed(root);
  const fields = new Map(section.fields.map((bound) => [bound.field.key, bound]));
  return new Proxy(section.instance, {
    get(instance, key, receiver): unknown {
      const bound = fields.get(key as string);
      if (bound && !isSound(bound)) return guarded(bound, onFailed);
      try {
        return Reflect.get(instance, key, bound ? instance : receiver);
      } catch {
        // A getter that uses a private field cannot run on a proxy.
        return onFailed(root);
      }
    },
  });
}
