import type { Snapshot } from './snapshot.js';
import type { StoreClient } from './store-client.js';
import { type Call, pause, within } from './transport/call.js';

export interface PollTimes {
  readonly pollInterval: number;
  readonly timeout: number;
}

/** The client for a store that announces no changes: a watch reads it again and again. */
export function polling(read: (call: Call) => Promise<Snapshot>, times: PollTimes): StoreClient {
  return {
    read,
    async follow(_since, caller, report) {
      // The wait comes first, so that it also follows a poll that was throttled. It is a little
      // random, so that apps which started together do not hit a shared rate limit together.
      await pause(times.pollInterval * (1 - Math.random() / 10), caller);
      report((await within(caller, times.timeout, read)).version);
    },
  };
}
