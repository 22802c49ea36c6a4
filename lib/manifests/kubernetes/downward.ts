import { closest } from '../../layers/suggest.js';
import type { Refusal } from '../container.js';
import type { Item } from '../yaml/item.js';

const POD_FIELDS = [
  ...['metadata.name', 'metadata.namespace', 'metadata.uid'],
  ...['spec.nodeName', 'spec.serviceAccountName'],
  ...['status.hostIP', 'status.hostIPs', 'status.podIP', 'status.podIPs'],
];
const RESOURCES = ['limits', 'requests'].flatMap((bound) =>
  ['cpu', 'memory', 'ephemeral-storage'].map((resource) => `${bound}.${resource}`),
);
const SELECTORS = {
  fieldRef: {
    key: 'fieldPath',
    known: POD_FIELDS,
    // `spec.host` is the old name of `spec.nodeName`, and the API server still converts it.
    pattern: /^metadata\.(labels|annotations)\['.+'\]$|^spec\.host$/,
  },
  resourceFieldRef: {
    key: 'resource',
    known: RESOURCES,
    pattern: /^(limits|requests)\.hugepages-/,
  },
};

/** What is wrong with what a variable asks of its pod, and whether no version could accept it. */
export function faultOfSelector(
  from: Item,
  variable: string,
): { fault: Refusal; isCertain: boolean } | undefined {
  for (const [field, { key, known, pattern }] of Object.entries(SELECTORS)) {
    const { string: path = '', origin } = from.at(field, key);
    if (!from.at(field).map || known.includes(path) || pattern.test(path)) continue;
    const meant = closest(
      path,
      known.map((each) => [each, each]),
    );
    const isCertain = !path || !!meant || /^metadata\.(labels|annotations)/.test(path);
    const cause = path ? `asks for ${path}` : `has a ${field} with no ${key}`;
    const message = `${cause}, which ${isCertain ? 'Kubernetes refuses' : 'Kubernetes may not offer'}`;
    const labels =
      field === 'fieldRef' ? ", metadata.labels['KEY'], metadata.annotations['KEY']" : '';
    const hint = meant ? `did you mean ${meant}?` : `write one of ${known.join(', ')}${labels}`;
    return { fault: { variable, origin, message, hint }, isCertain };
  }
  return undefined;
}
