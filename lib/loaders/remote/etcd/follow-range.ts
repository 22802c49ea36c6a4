import { foreignReply, StoreFailure } from '../failure.js';
import type { Report } from '../store-client.js';
import type { Call, Caller } from '../transport/call.js';
import type { Cluster, Post } from './cluster.js';
import { type KeyRange, parseRevision } from './read-range.js';
import { refusalIn } from './refusal.js';

export interface Round {
  readonly range: KeyRange;
  readonly heartbeat: number;
  readonly since?: bigint;
  readonly report: Report;
}

interface WatchMessage {
  readonly error?: unknown;
  readonly result?: {
    readonly header?: { readonly revision?: string };
    readonly canceled?: boolean;
    readonly cancel_reason?: string;
    readonly compact_revision?: string;
    readonly events?: readonly { readonly kv?: { readonly mod_revision?: string } }[];
  };
}

/**
 * One watch stream. The gateway has no ping, so silence and a dead connection look alike:
 * after `heartbeat` of it the round ends, and the next one resumes on a new connection.
 */
export function followRange(cluster: Cluster, round: Round, caller: Caller): Promise<void> {
  return cluster.onCurrentMember(caller, (post, call) => readStream(post, round, call));
}

async function readStream(post: Post, round: Round, call: Call): Promise<void> {
  const { range, heartbeat, since, report } = round;
  // Not `since + 1`: a compaction at just that revision would drop a deletion in it unannounced.
  const reply = await post('watch', {
    create_request: { ...range, start_revision: since?.toString() },
  });
  let openedAt: bigint | undefined;
  let position = since;
  try {
    for await (const message of reply.jsonLines()) {
      const { result, error } = Object(message) as WatchMessage;
      // The changes are gone, so the present counts as one.
      if (result?.compact_revision && openedAt) return report({ position: openedAt });
      if (error || result?.canceled) throw ended(reply.host, error ?? result?.cancel_reason);

      openedAt ??= parseRevision(result?.header?.revision);
      if (openedAt === undefined) throw foreignReply(reply.host, 'etcd');
      // After a restore from a backup, etcd would wait in silence for our revision to come.
      if (since && openedAt < since) return report({ position: openedAt });

      position ??= openedAt;
      const changedAt = parseRevision(result?.events?.at(-1)?.kv?.mod_revision);
      if (changedAt && changedAt > position) position = changedAt;
      call.expireIn(heartbeat);
      report({ position });
    }
  } catch (error) {
    if (openedAt && call.signal.aborted) return;
    throw error;
  }
  throw ended(reply.host);
}

function ended(host: string, why: unknown = ''): StoreFailure {
  const unexplained = new StoreFailure(`${host} ended the watch`, { isTransient: true });
  return refusalIn(JSON.stringify(why), host) ?? unexplained;
}
