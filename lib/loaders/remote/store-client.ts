import type { Snapshot, Version } from './snapshot.js';
import type { Call, Caller } from './transport/call.js';

/** Reads and watches one kind of store, for one loader in one app. */
export interface StoreClient {
  /** How many servers a watch can try before the store counts as lost. Default 1. */
  readonly serverCount?: number;
  read(call: Call): Promise<Snapshot>;
  /**
   * One round of watching: reports the store's version whenever it learns it, and then ends.
   * Without `since`, it reports the present version and does not wait for a change first.
   */
  follow(since: Version | undefined, caller: Caller, report: Report): Promise<void>;
}

export type Report = (version: Version) => void;
