import type { Layer } from '../../layers/layer.js';
import { describeMatch, type Match, spellingOf } from '../../layers/match.js';
import type { Reading } from '../read/reading.js';

const ADDRESS = /^(tcp|udp|sctp):\/\/\S+:\d+$/;

const namesIn = new WeakMap<Layer, Set<string | undefined>>();

/**
 * For a service `redis`, Kubernetes sets `REDIS_PORT=tcp://...` beside `REDIS_SERVICE_HOST`.
 * Says whether that is about to land in a port, and warns if so.
 */
export function skipServiceLink(reading: Reading, match: Match, keys: readonly string[]): boolean {
  const { layer, node } = match;
  if (!layer.traits.variables || !ADDRESS.test(node.value as string)) return false;
  if (!isPort(reading, keys)) return false;
  const names = namesIn.get(layer) ?? new Set(layer.root.children?.map(({ label }) => label));
  namesIn.set(layer, names);
  if (!names.has(`${spellingOf(match).replace(/_PORT$/, '')}_SERVICE_HOST`)) return false;
  reading.warn(
    `${describeMatch(match)} is a Kubernetes service link, not a port, and is skipped for ` +
      `${reading.pathAt(keys)}; set enableServiceLinks: false on the pod to be rid of it`,
  );
  return true;
}

/** A field such as `@ConfigKey('REDIS_PORT') url` asks for the link on purpose. */
function isPort({ bound: { field } }: Reading, keys: readonly string[]): boolean {
  const name = keys.at(-1) ?? field.key;
  const takesText = ['string', 'unknown', 'url'].includes(field.type.kind);
  return !takesText || /port$/i.test(name) || field.rules.some((rule) => rule.name === 'isPort');
}
