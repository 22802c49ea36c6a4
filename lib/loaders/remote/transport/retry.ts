import { DEFAULT_RETRIES } from '../options.js';
import { StoreError } from '../store-error.js';
import { type Call, pause } from './call.js';

const FIRST_DELAY_MS = 200;
const LONGEST_DELAY_MS = 10_000;
/** A start that waits for a store should go on soon after the store is up. */
const LONGEST_DELAY_UNTIL_TIMEOUT_MS = 2_000;

/** The delay doubles with each error. Half of it is random, so that apps do not retry together. */
export function backoff(earlierErrors: number, longest = LONGEST_DELAY_MS): number {
  const ceiling = Math.min(FIRST_DELAY_MS * 2 ** earlierErrors, longest);
  return (ceiling * (1 + Math.random())) / 2;
}

/** Repeats `attempt` after transient errors, while the call has time left. */
export async function retrying<T>(
  call: Call,
  retries: number,
  attempt: () => Promise<T>,
): Promise<T> {
  const isUntilTimeout = retries === Infinity;
  // A watch tries again by itself, and should tell of an outage without waiting for the timeout.
  const limit = isUntilTimeout && call.isBackground ? DEFAULT_RETRIES : retries;
  const longestDelay = isUntilTimeout ? LONGEST_DELAY_UNTIL_TIMEOUT_MS : LONGEST_DELAY_MS;
  let previous: StoreError | undefined;
  for (let errors = 0; ; errors++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof StoreError && error.isTransient)) throw error;
      // The timeout cut this attempt short, so the one before it tells more.
      if (call.signal.aborted) throw previous ?? error;
      if (errors >= limit) throw error;
      previous = error;
      await pause(backoff(errors, longestDelay), call);
      if (call.signal.aborted) throw error;
    }
  }
}
