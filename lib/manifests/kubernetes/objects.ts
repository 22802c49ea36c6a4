import type { Container } from '../container.js';
import type { Item } from '../yaml/item.js';
import { isEarlyHook } from './hooks.js';

export interface KubernetesObject {
  readonly kind: string;
  readonly name: string;
  readonly namespace?: string;
  readonly body: Item;
  /** The origin of an earlier object of the same name. */
  readonly replaces?: string;
}

/** The objects of the input, with lists opened. Of two with one name, the later is applied last. */
export function objectsIn(documents: readonly Item[]): KubernetesObject[] {
  const objects = new Map<string, KubernetesObject>();
  for (const body of documents.flatMap(opened)) {
    const metadata = body.at('metadata');
    const kind = body.at('kind').string ?? '';
    const name = metadata.at('name').string ?? metadata.at('generateName').string ?? 'unnamed';
    const namespace = metadata.at('namespace').string || undefined;
    // Knative's Service is not the core one, and may share its name.
    const group = body.at('apiVersion').string?.replace(/[^/]*$/, '');
    // The cluster makes up a name for each object that has none.
    const unique = metadata.at('name').string ?? body.origin;
    // A chart may give its hooks a short-lived copy of the settings, under the same name.
    const isCopy = /^(ConfigMap|Secret)$/.test(kind) && isEarlyHook(body);
    const id = [group, kind, namespace, unique, isCopy].join(' ');
    objects.set(id, { kind, name, namespace, body, replaces: objects.get(id)?.body.origin });
  }
  return [...objects.values()];
}

export function warnIfReplacing(
  { kind, name, body, replaces }: KubernetesObject,
  { warnings }: Container,
): void {
  if (!replaces) return;
  warnings.push(
    `${kind} ${name} in ${body.origin} replaces the one in ${replaces}, which is not checked; keep one`,
  );
}

function opened(document: Item): Item[] {
  const isList = document.at('kind').string?.endsWith('List') && document.map?.has('items');
  return isList ? document.at('items').items.flatMap(opened) : [document];
}

/** An object with no namespace gets the one that it is applied to, which may be any. */
export function maySee(viewer: KubernetesObject, { namespace }: KubernetesObject): boolean {
  return !viewer.namespace || !namespace || viewer.namespace === namespace;
}
