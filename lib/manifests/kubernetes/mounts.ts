import { posix } from 'node:path';
import { type Mount, unknownValue, type Value } from '../container.js';
import type { Item } from '../yaml/item.js';
import type { KeySetKind } from './references.js';
import { SHAPES } from './shapes.js';
import { checkShape, entriesOf, type Reading } from './variables.js';

/** What a volume holds. */
interface Content {
  readonly files: Map<string, Value>;
  unknown?: string;
}

/** @param volumes the pod's volumes and claims, by name */
export function addMounts(spec: Item, volumes: ReadonlyMap<string, Item>, reading: Reading): void {
  const { container, expander } = reading;
  for (const entry of entriesOf(spec, 'volumeMounts', container)) {
    const { origin } = entry;
    const name = entry.at('name').string ?? '';
    checkShape(entry, SHAPES.mount, container);
    const mountPath = entry.at('mountPath').string;
    if (!mountPath) {
      const message = `mounts the volume ${name} with no mountPath, so Kubernetes refuses it`;
      container.refusals.push({ origin, message });
      continue;
    }
    const path = posix.resolve('/', mountPath);
    const volume = volumes.get(name);
    if (!volume) {
      const message = `mounts the volume ${name}, which the pod does not have`;
      container.refusals.push({ variable: path, origin, message, hint: 'add it under volumes' });
    }
    const content: Content = { files: new Map() };
    if (!volume || !addSource(volume, content, reading)) content.unknown = `the volume ${name}`;

    const computed = expander.expand(entry.at('subPathExpr').string ?? '', origin);
    const part = entry.at('subPath').string || computed.text;
    if (computed.unknown) {
      container.mounts.push({ path, origin, files: new Map(), unknown: `the volume ${name}` });
    } else container.mounts.push({ path, origin, ...(part ? partOf(content, part) : content) });
  }
}

/** Returns whether the source is of a kind that tells its files. */
function addSource(source: Item, content: Content, reading: Reading): boolean {
  checkShape(source, SHAPES.volume, reading.container);
  if (source.at('projected').map) {
    for (const part of source.at('projected', 'sources').items) {
      if (!addSource(part, content, reading)) content.unknown = 'a projected volume';
    }
  } else if (source.at('configMap').map) {
    checkShape(source.at('configMap'), SHAPES.namedSource, reading.container);
    addKeys('ConfigMap', source.at('configMap'), content, reading);
  } else if (source.at('secret').map) {
    // A part of a projected volume has no name of its own, and names its Secret as a ConfigMap does.
    const shape = source.map?.has('name') ? SHAPES.secretVolume : SHAPES.namedSource;
    checkShape(source.at('secret'), shape, reading.container);
    addKeys('Secret', source.at('secret'), content, reading);
  } else {
    const token = source.at('serviceAccountToken');
    const items = token.map ? [token] : source.at('downwardAPI', 'items').items;
    for (const item of items) {
      content.files.set(pathOf(item), unknownValue('the cluster', item.origin, item === token));
    }
    return items.length > 0;
  }
  return true;
}

function addKeys(kind: KeySetKind, source: Item, content: Content, { references }: Reading): void {
  const name = source.at(source.map?.has('secretName') ? 'secretName' : 'name');
  const found = references.keySet(kind, name);
  const set = { ...found, values: new Map([...found.values, ...found.binaries]) };
  const { items } = source.at('items');
  for (const item of items) {
    const value = references.value(set, item.at('key'), source, pathOf(item));
    if (value) content.files.set(pathOf(item), value);
  }
  if (items.length) return;
  for (const [key, value] of set.values) content.files.set(key, value);
  if (set.isOpen) content.unknown = set.name;
}

function pathOf(item: Item): string {
  return posix.normalize(item.at('path').string ?? '');
}

/** A `subPath` that names nothing is mounted as an empty folder. */
function partOf({ files, unknown }: Content, subPath: string): Pick<Mount, 'files' | 'unknown'> {
  const part = posix.normalize(subPath).replace(/\/$/, '');
  const inside = [...files]
    .filter(([name]) => name === part || name.startsWith(`${part}/`))
    .map(([name, value]) => [name.slice(part.length + 1), value] as const);
  return { files: new Map(inside), unknown: files.has(part) ? undefined : unknown };
}
