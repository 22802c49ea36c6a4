import type { Selection } from '../selection.js';
import { Collector, type Snapshot } from '../snapshot.js';
import { foreignReply } from '../store-error.js';
import type { Call } from '../transport/call.js';
import type { Cluster, Post } from './cluster.js';
import { isEtcdError } from './etcd-error.js';

const PAGE_SIZE = 500;
const MOST_RESTARTS = 3;
const NUL = Buffer.of(0);

/** The first key and the end of a range, in base64 as the gateway takes them. */
export interface KeyRange {
  readonly key: string;
  readonly range_end?: string;
}

interface Page {
  readonly revision: bigint;
  readonly pairs: readonly { readonly key: Buffer; readonly bytes: Buffer }[];
  readonly hasMore: boolean;
}

export function rangeOf({ key, format }: Selection): KeyRange {
  const base64 = (text: string): string => Buffer.from(text).toString('base64');
  if (format) return { key: base64(key) };
  // NUL as both ends means every key, and `0` is the character after `/`.
  return { key: base64(key || '\0'), range_end: base64(key ? `${key.slice(0, -1)}0` : '\0') };
}

/** The gateway writes 64-bit numbers as text. */
export function parseRevision(text: unknown): bigint | undefined {
  return typeof text === 'string' && /^\d+$/.test(text) ? BigInt(text) : undefined;
}

/** Starts over if a compaction takes the revision away between two pages. */
export async function readRange(cluster: Cluster, range: KeyRange, call: Call): Promise<Snapshot> {
  for (let restarts = 0; ; restarts++) {
    try {
      return await readOneRevision(cluster, range, call);
    } catch (error) {
      if (!isEtcdError(error, 'revision') || restarts >= MOST_RESTARTS) throw error;
    }
  }
}

async function readOneRevision(cluster: Cluster, range: KeyRange, call: Call): Promise<Snapshot> {
  const collector = new Collector();
  let position: bigint | undefined;
  for (let { key } = range; ;) {
    const query = { ...range, key, limit: PAGE_SIZE, revision: position?.toString() };
    const page = await cluster.onAnyMember(call, (post) => readPage(post, query));
    position ??= page.revision;
    for (const pair of page.pairs) collector.add({ key: pair.key.toString(), bytes: pair.bytes });
    const last = page.pairs.at(-1);
    const { values } = collector;
    if (!page.hasMore || !last) return { values, version: { position, count: values.length } };
    key = Buffer.concat([last.key, NUL]).toString('base64');
  }
}

async function readPage(post: Post, query: object): Promise<Page> {
  const reply = await post('kv/range', query);
  // The gateway leaves out whatever is empty.
  const body = Object(await reply.json()) as {
    header?: { revision?: unknown };
    kvs?: unknown;
    more?: unknown;
  };
  const { kvs = [] } = body;
  const revision = parseRevision(body.header?.revision);
  if (revision === undefined || !Array.isArray(kvs) || !kvs.every(isPair)) {
    throw foreignReply(reply.host, 'etcd');
  }
  const pairs = kvs.map(({ key, value = '' }) => ({
    key: Buffer.from(key, 'base64'),
    bytes: Buffer.from(value, 'base64'),
  }));
  return { revision, pairs, hasMore: body.more === true };
}

function isPair(item: unknown): item is { key: string; value?: string } {
  const { key, value = '' } = Object(item) as Record<string, unknown>;
  return typeof key === 'string' && typeof value === 'string';
}
