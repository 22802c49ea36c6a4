import type { Version } from '../snapshot.js';
import type { Report } from '../store-client.js';
import { foreignReply, StoreError } from '../store-error.js';
import type { Call, Caller } from '../transport/call.js';
import { checkRange, type RangeState } from './check-range.js';
import type { Cluster, Post } from './cluster.js';
import { etcdErrorIn } from './etcd-error.js';
import { type KeyRange, parseRevision } from './read-range.js';

interface WatchEvent {
  readonly type?: string;
  readonly kv?: { readonly create_revision?: string; readonly mod_revision?: string };
}

interface WatchMessage {
  readonly error?: unknown;
  readonly result?: {
    readonly header?: { readonly revision?: string };
    readonly canceled?: boolean;
    readonly cancel_reason?: string;
    readonly compact_revision?: string;
    readonly events?: readonly WatchEvent[];
  };
}

/**
 * Watches a range, one stream at a time. The gateway has no ping, so a silent stream may be dead:
 * it is replaced after `heartbeat` milliseconds of silence.
 *
 * To start a stream in the past, etcd scans all writes since then under its lock. Only the first
 * stream does that, for the moment since the load. Later ones start at the present, and
 * `checkRange` finds what happened between two streams.
 */
export class RangeWatch {
  #hasOpened = false;

  constructor(
    private readonly cluster: Cluster,
    private readonly range: KeyRange,
    private readonly heartbeat: number,
  ) {}

  follow(since: Version | undefined, caller: Caller, report: Report): Promise<void> {
    const { position, count = 0 } = since ?? {};
    const known = position === undefined ? undefined : { position, count };
    return this.cluster.onCurrentMember(caller, (post, call) =>
      this.#readStream(post, call, known, report),
    );
  }

  async #readStream(
    post: Post,
    call: Call,
    known: RangeState | undefined,
    report: Report,
  ): Promise<void> {
    const start = this.#hasOpened ? undefined : known;
    // Not one revision later: a compaction at just that revision would hide a deletion in it.
    const reply = await post('watch', {
      create_request: { ...this.range, start_revision: start?.position.toString() },
    });
    let state: RangeState | undefined;
    try {
      for await (const message of reply.jsonLines()) {
        const { result, error } = Object(message) as WatchMessage;
        // The history is gone. The next stream needs none.
        if (result?.compact_revision && state) return;
        if (error || result?.canceled) throw ended(reply.host, error ?? result?.cancel_reason);
        const revision = parseRevision(result?.header?.revision);
        if (revision === undefined) throw foreignReply(reply.host, 'etcd');
        this.#hasOpened = true;
        // After a restore from a backup, etcd would wait in silence for `start` to come.
        if (start && revision < start.position) return;

        state = afterEvents(state ?? start ?? (await this.#catchUp(post, known)), result?.events);
        call.expireIn(this.heartbeat);
        report(state);
      }
    } catch (error) {
      if (state && call.signal.aborted) return;
      throw error;
    }
    throw ended(reply.host);
  }

  async #catchUp(post: Post, known: RangeState | undefined): Promise<RangeState> {
    const { now, hasChanged } = await checkRange(post, this.range, known);
    return known && !hasChanged ? known : now;
  }
}

/** Events up to the state's own revision are already part of it. */
function afterEvents(state: RangeState, events: readonly WatchEvent[] = []): RangeState {
  let { position, count } = state;
  for (const { type, kv } of events) {
    const revision = parseRevision(kv?.mod_revision);
    if (revision === undefined || revision <= state.position) continue;
    position = revision;
    if (type === 'DELETE') count--;
    else if (kv?.create_revision === kv?.mod_revision) count++;
  }
  return { position, count };
}

function ended(host: string, why: unknown = ''): StoreError {
  const unexplained = new StoreError(`${host} ended the watch`, { isTransient: true });
  return etcdErrorIn(JSON.stringify(why), host) ?? unexplained;
}
