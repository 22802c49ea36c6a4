import { type Container, unknownValue, type Value } from '../container.js';
import type { Item } from '../yaml/item.js';
import { booleanOf } from '../yaml/scalars.js';
import { emptyKeySet, type KeySet, keySetOf, secretNameOf } from './key-sets.js';
import { type KubernetesObject, maySee, warnIfReplacing } from './objects.js';

export type KeySetKind = 'ConfigMap' | 'Secret';

/** Follows one container's references to ConfigMaps and Secrets, and notes those that would fail. */
export class References {
  readonly #visible = new Map<string, KubernetesObject[]>();
  readonly #sets = new Map<string, KeySet>();

  constructor(
    objects: readonly KubernetesObject[],
    private readonly workload: KubernetesObject,
    private readonly container: Container,
  ) {
    for (const object of objects.filter((each) => maySee(workload, each))) {
      const secretName = secretNameOf(object);
      const id = secretName ? `Secret ${secretName}` : `${object.kind} ${object.name}`;
      const namesakes = this.#visible.get(id) ?? [];
      namesakes.push(object);
      this.#visible.set(id, namesakes);
    }
  }

  /** One that is not in the input is open, and has no keys. */
  keySet(kind: KeySetKind, nameItem: Item): KeySet {
    const id = `${kind} ${nameItem.string ?? ''}`;
    let set = this.#sets.get(id);
    if (!set) {
      set = this.#read(id, kind);
      this.#sets.set(id, set);
      for (const refusal of set.refusals) this.container.refusals.push(refusal);
    }
    if (!nameItem.string) {
      const message = `refers to a ${kind} with no name, so Kubernetes refuses it`;
      this.container.refusals.push({ origin: nameItem.origin, message });
    }
    return set;
  }

  /**
   * The value under one key; `undefined` if it is absent and may be.
   *
   * @param reference what has the `optional` flag
   * @param variable what the key is for
   */
  value(set: KeySet, keyItem: Item, reference: Item, variable: string): Value | undefined {
    const key = keyItem.string ?? '';
    const { origin } = keyItem;
    const known = set.values.get(key);
    if (known) return known;
    if (!set.isOpen && booleanOf(reference.at('optional'))) return undefined;
    if (!set.isOpen) {
      this.container.refusals.push({
        variable,
        origin,
        message: `needs the key ${key}, which ${set.name} does not have`,
        hint: `add the key at ${set.origin}, or mark the reference optional`,
      });
    }
    // It counts as set either way, so that one mistake is reported once.
    return unknownValue(set.name, origin, set.secret);
  }

  #read(id: string, kind: KeySetKind): KeySet {
    const visible = this.#visible.get(id) ?? [];
    const exact = visible.filter(({ namespace }) => namespace === this.workload.namespace);
    const found = exact.length ? exact : visible;
    const isAmbiguous = new Set(found.map(({ namespace }) => namespace)).size > 1;
    if (!found.length || isAmbiguous) return emptyKeySet(id, kind === 'Secret');
    for (const object of found) warnIfReplacing(object, this.container);
    // An operator fills the Secret of the same name, and so comes last.
    const sets = found
      .toSorted((a, b) => Number(b.kind === kind) - Number(a.kind === kind))
      .map(keySetOf);
    return sets.reduce((below, above) => ({
      ...above,
      values: new Map([...below.values, ...above.values]),
      isOpen: below.isOpen || above.isOpen,
      refusals: [...below.refusals, ...above.refusals],
    }));
  }
}
