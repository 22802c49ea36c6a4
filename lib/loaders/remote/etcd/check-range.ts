import { foreignReply } from '../store-error.js';
import type { Post } from './cluster.js';
import { type KeyRange, parseRevision } from './read-range.js';

/** The keys of a range at one revision. */
export interface RangeState {
  readonly position: bigint;
  readonly count: number;
}

interface TransactionReply {
  readonly header?: { readonly revision?: unknown };
  readonly succeeded?: boolean;
  readonly responses?: readonly { readonly response_range?: { readonly count?: string } }[];
}

/**
 * Tells whether a range has changed since `known`, without the cluster's history. If no key was
 * written since then and there are as many as before, then none was deleted either.
 */
export async function checkRange(
  post: Post,
  range: KeyRange,
  known: RangeState | undefined,
): Promise<{ readonly now: RangeState; readonly hasChanged: boolean }> {
  const nextRevision = String((known?.position ?? 0n) + 1n);
  const counting = [{ request_range: { ...range, count_only: true } }];
  const reply = await post('kv/txn', {
    compare: [{ ...range, target: 'MOD', result: 'LESS', mod_revision: nextRevision }],
    success: counting,
    failure: counting,
  });
  const { header, succeeded, responses } = Object(await reply.json()) as TransactionReply;
  const position = parseRevision(header?.revision);
  if (position === undefined) throw foreignReply(reply.host, 'etcd');
  const count = Number(responses?.[0]?.response_range?.count ?? 0);
  // A lower revision means that the cluster was restored from a backup.
  const isSame = known && succeeded && count === known.count && position >= known.position;
  return { now: { position, count }, hasChanged: !isSame };
}
