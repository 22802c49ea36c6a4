import type { Patience } from '../options.js';
import type { Selection } from '../selection.js';
import { Collector, type Snapshot, type Version } from '../snapshot.js';
import type { Report, StoreClient } from '../store-client.js';
import { foreignReply, statusError, StoreError } from '../store-error.js';
import { type Call, type Caller, within } from '../transport/call.js';
import { send } from '../transport/http.js';
import { parseJson, type Reply } from '../transport/reply.js';
import { retrying } from '../transport/retry.js';
import type { KeyRequest } from './key-request.js';

const TOKEN_HINT =
  'give a token that may read these keys, as the token option or CONSUL_HTTP_TOKEN';
/** A transaction can write such a key, but Consul redirects a request for it to a tidier path. */
const UNREACHABLE_KEY = /(^|\/)(\/|\.\.?(\/|$))/;

export class ConsulClient implements StoreClient {
  /** The keys of the last load. */
  #loaded = new Set<string>();

  constructor(
    private readonly request: KeyRequest,
    private readonly selection: Selection,
    private readonly patience: Patience,
    private readonly heartbeat: number,
  ) {}

  read(call: Call): Promise<Snapshot> {
    return retrying(call, this.patience.retries, async () => {
      const snapshot = await this.#query(call);
      const keys = new Set(snapshot.values.map(({ key }) => key));
      // Older releases never say that an ACL has left keys out, and none does without a token.
      if (!this.selection.format) await this.#checkLostKeys(keys, call);
      this.#loaded = keys;
      return snapshot;
    });
  }

  /** One blocking query. */
  async follow(since: Version | undefined, caller: Caller, report: Report): Promise<void> {
    const index = since?.position;
    const blocking = index ? { index: String(index), wait: `${this.heartbeat}ms` } : undefined;
    // Consul adds up to a sixteenth to the wait.
    const wait = blocking ? Math.ceil((this.heartbeat * 17) / 16) : 0;
    const { version } = await within(caller, wait + this.patience.timeout, (call) =>
      this.#query(call, blocking),
    );
    const wentBackwards = index && version.position && version.position < index;
    report(wentBackwards ? { digest: version.digest } : version);
  }

  async #query(call: Call, parameters?: Record<string, string>): Promise<Snapshot> {
    const { key, format } = this.selection;
    const request = this.request(key, { ...(!format && { recurse: 'true' }), ...parameters });
    return snapshotOf(await send(request, call));
  }

  /**
   * Throws if an ACL now hides a key that was loaded, since its field would slip to a default.
   * A listing lacks hidden and deleted keys alike; asked for by name, they give 403 and 404.
   */
  async #checkLostKeys(listed: ReadonlySet<string>, call: Call): Promise<void> {
    for (const key of this.#loaded) {
      if (listed.has(key) || UNREACHABLE_KEY.test(key)) continue;
      const reply = await send(this.request(key), call);
      const { host, status } = reply;
      await reply.bytes();
      if (status === 403) {
        throw new StoreError(`${host} now hides ${key} from this token`, { hint: TOKEN_HINT });
      }
      if (status !== 200 && status !== 404) throw statusError(host, status);
      // If the time runs out among many deleted keys, the next load goes on from here.
      if (status === 404) this.#loaded.delete(key);
    }
  }
}

async function snapshotOf(reply: Reply): Promise<Snapshot> {
  const { host, status, headers } = reply;
  const bytes = await reply.bytes();
  if (status === 401 || status === 403) {
    throw new StoreError(`${host} denied permission (HTTP ${status})`, { hint: TOKEN_HINT });
  }
  if (status === 400 && bytes.includes('Enterprise')) {
    throw new StoreError(
      `${host} is not Consul Enterprise, so it has no namespaces or partitions`,
      {
        hint: 'remove the namespace and partition options, CONSUL_NAMESPACE and CONSUL_PARTITION',
      },
    );
  }
  if (status === 500 && bytes.includes('No path to datacenter')) {
    throw new StoreError(`${host} knows no way to that datacenter`, {
      hint: 'check the datacenter option',
      // An agent that has just started may not have met the other datacenters yet.
      isTransient: true,
    });
  }
  if (status !== 200 && status !== 404) throw statusError(host, status);

  // The index tells Consul's "no such key" from the 404 of some other server.
  const index = String(headers['x-consul-index']);
  const pairs = status === 404 ? [] : parseJson(bytes);
  if (!/^\d+$/.test(index) || !Array.isArray(pairs) || !pairs.every(isPair)) {
    throw foreignReply(host, 'Consul');
  }
  const isFiltered = headers['x-consul-results-filtered-by-acls'] === 'true';
  if (isFiltered && !pairs.length) {
    throw new StoreError(`${host} hides all of the keys from this token`, { hint: TOKEN_HINT });
  }

  const collector = new Collector();
  for (const { Key, Value } of pairs) {
    collector.add({ key: Key, bytes: Buffer.from(Value ?? '', 'base64') });
  }
  return {
    values: collector.values,
    // A query with index 0 would not block.
    version: { position: BigInt(index) || 1n, digest: collector.digest() },
    warning: isFiltered ? 'has keys that the token may not read, which are left out' : undefined,
  };
}

function isPair(item: unknown): item is { Key: string; Value: string | null } {
  const { Key, Value } = Object(item) as Record<string, unknown>;
  return typeof Key === 'string' && (Value === null || typeof Value === 'string');
}
