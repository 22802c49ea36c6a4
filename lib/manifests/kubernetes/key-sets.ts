import { isUtf8 } from 'node:buffer';
import { type Refusal, REFUSED, unknownValue, type Value } from '../container.js';
import type { Item } from '../yaml/item.js';
import type { KubernetesObject } from './objects.js';
import { faultsOfKeySet } from './shapes.js';
import { refusalOfValue } from './text.js';

const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;

/** The keys of a ConfigMap or a Secret. */
export interface KeySet {
  /** `Secret db` */
  readonly name: string;
  /** Absent for one that is not in the input. */
  readonly origin?: string;
  readonly secret: boolean;
  readonly values: Map<string, Value>;
  /** A ConfigMap's `binaryData`, which only a volume shows. */
  readonly binaries: Map<string, Value>;
  /** It may have more keys than these. */
  isOpen: boolean;
  readonly refusals: Refusal[];
}

export function emptyKeySet(name: string, secret: boolean, origin?: string): KeySet {
  const [values, binaries] = [new Map<string, Value>(), new Map<string, Value>()];
  return { name, origin, secret, values, binaries, isOpen: !origin, refusals: [] };
}

/** The name of the Secret that an object is, or that an operator makes of it. */
export function secretNameOf({ kind, name, body }: KubernetesObject): string | undefined {
  if (kind === 'ExternalSecret') return body.at('spec', 'target', 'name').string ?? name;
  return kind === 'Secret' || kind === 'SealedSecret' ? name : undefined;
}

export function keySetOf(object: KubernetesObject): KeySet {
  const { kind, name, body } = object;
  const set = emptyKeySet(`${kind} ${name}`, kind !== 'ConfigMap', body.origin);
  for (const fault of faultsOfKeySet(object)) set.refusals.push(fault);
  if (kind === 'ExternalSecret') addExternal(set, body.at('spec'));
  else if (kind === 'SealedSecret') {
    addUnknown(set, body.at('spec', 'encryptedData').entries);
    addUnknown(set, body.at('spec', 'template', 'data').entries);
  } else if (body.at('sops').map) {
    // Flux and others decrypt such an object as they apply it.
    addUnknown(set, [...body.at('data').entries, ...body.at('stringData').entries]);
  } else if (kind === 'Secret') {
    addEncoded(set, body.at('data'), set.values);
    addTexts(set, body.at('stringData'));
    set.isOpen = body.at('type').string === 'kubernetes.io/service-account-token';
  } else {
    addTexts(set, body.at('data'));
    addEncoded(set, body.at('binaryData'), set.binaries);
  }
  return set;
}

function addUnknown(set: KeySet, keys: readonly [string | undefined, Item][]): void {
  for (const [key, { origin }] of keys) {
    if (key) set.values.set(key, unknownValue(set.name, origin, set.secret));
  }
}

function addExternal(set: KeySet, spec: Item): void {
  const template = spec.at('target', 'template');
  const templated = template.at('data').entries;
  const hasOtherTemplates = template.at('templateFrom').items.length > 0;
  // A template's keys take the place of the fetched ones, unless it asks to merge.
  const keepsFetched =
    (!templated.length && !hasOtherTemplates) || template.at('mergePolicy').string === 'Merge';
  const fetched = keepsFetched ? spec.at('data').items : [];
  addUnknown(
    set,
    fetched.map((entry) => [entry.at('secretKey').string ?? entry.at('name').string, entry]),
  );
  addUnknown(set, templated);
  set.isOpen =
    hasOtherTemplates ||
    (keepsFetched && spec.at('dataFrom').items.length > 0) ||
    ['Merge', 'None'].includes(spec.at('target', 'creationPolicy').string ?? '');
}

function addTexts(set: KeySet, data: Item): void {
  for (const [key, item] of data.entries) {
    const refusal = refusalOfValue(item, key);
    if (refusal) set.refusals.push(refusal);
    set.values.set(key, { text: item.string ?? '', origin: item.origin, secret: set.secret });
  }
}

function addEncoded(set: KeySet, data: Item, into: Map<string, Value>): void {
  for (const [key, item] of data.entries) {
    const { origin } = item;
    const encoded = (item.string ?? '').replace(/[\r\n]/g, '');
    const refusal = refusalOfValue(item, key) ?? refusalOfEncoding(encoded, key, origin);
    if (refusal) {
      set.refusals.push(refusal);
      into.set(key, unknownValue(REFUSED, origin, set.secret));
      continue;
    }
    const bytes = Buffer.from(encoded, 'base64');
    const value = { text: bytes.toString(), origin, secret: set.secret };
    into.set(key, isUtf8(bytes) ? value : { ...value, bytes });
  }
}

function refusalOfEncoding(text: string, variable: string, origin: string): Refusal | undefined {
  if (text.length % 4 === 0 && BASE64.test(text)) return undefined;
  const hint = "encode it, or move a Secret's key to stringData";
  return { variable, origin, message: 'is not base64, so Kubernetes refuses it', hint };
}
