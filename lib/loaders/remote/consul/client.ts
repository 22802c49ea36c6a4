import { foreignReply, statusFailure, StoreFailure } from '../failure.js';
import type { Patience } from '../options.js';
import { Collector, type Snapshot, type Version } from '../snapshot.js';
import type { Report, StoreClient } from '../store-client.js';
import { type Call, type Caller, within } from '../transport/call.js';
import { send } from '../transport/http.js';
import type { Reply } from '../transport/reply.js';
import { retrying } from '../transport/retry.js';
import type { KeyRequest } from './key-request.js';

const TOKEN_HINT =
  'give a token that may read these keys, as the token option or CONSUL_HTTP_TOKEN';

export class ConsulClient implements StoreClient {
  constructor(
    private readonly request: KeyRequest,
    private readonly patience: Patience,
    private readonly heartbeat: number,
  ) {}

  read(call: Call): Promise<Snapshot> {
    return retrying(call, this.patience.retries, () => this.#query(call));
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
    return snapshotOf(await send(this.request(parameters), call));
  }
}

async function snapshotOf(reply: Reply): Promise<Snapshot> {
  const { host, status, headers } = reply;
  const body = await reply.json();
  if (status === 401 || status === 403) {
    throw new StoreFailure(`${host} denied permission (HTTP ${status})`, { hint: TOKEN_HINT });
  }
  if (status !== 200 && status !== 404) throw statusFailure(host, status);

  // The index tells Consul's "no such key" from the 404 of some other server.
  const index = String(headers['x-consul-index']);
  const pairs = status === 404 ? [] : body;
  if (!/^\d+$/.test(index) || !Array.isArray(pairs) || !pairs.every(isPair)) {
    throw foreignReply(host, 'Consul');
  }
  const isFiltered = headers['x-consul-results-filtered-by-acls'] === 'true';
  if (isFiltered && !pairs.length) {
    throw new StoreFailure(`${host} hides all of the keys from this token`, { hint: TOKEN_HINT });
  }

  const collector = new Collector();
  for (const { Key, Value } of pairs) {
    collector.add({ key: Key, bytes: Buffer.from(Value ?? '', 'base64') });
  }
  return {
    values: collector.values,
    // A query with index 0 would not block.
    version: { position: BigInt(index) || 1n, digest: collector.digest() },
    caveat: isFiltered ? 'has keys that the token may not read, which are left out' : undefined,
  };
}

function isPair(item: unknown): item is { Key: string; Value: string | null } {
  const { Key, Value } = Object(item) as Record<string, unknown>;
  return typeof Key === 'string' && (Value === null || typeof Value === 'string');
}
