import { StoreFailure } from '../failure.js';
import { type Call, pause } from './call.js';

const FIRST_DELAY_MS = 200;
const LONGEST_DELAY_MS = 10_000;

/** Doubles with each failure. Half is left to chance, so that a fleet does not return in step. */
export function backoff(earlierFailures: number): number {
  const ceiling = Math.min(FIRST_DELAY_MS * 2 ** earlierFailures, LONGEST_DELAY_MS);
  return (ceiling * (1 + Math.random())) / 2;
}

/** Repeats `attempt` after transient failures, while the call has time left. */
export async function retrying<T>(
  call: Call,
  retries: number,
  attempt: () => Promise<T>,
): Promise<T> {
  for (let failures = 0; ; failures++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof StoreFailure && error.isTransient) || failures >= retries) throw error;
      await pause(backoff(failures), call);
      if (call.signal.aborted) throw error;
    }
  }
}
