import type { StoreError } from '../store-error.js';
import type { Caller } from '../transport/call.js';

// By default Vault locks an AppRole after five refusals, and forgets them after 15 quiet minutes.
const MOST_REFUSALS = 3;
const QUIET_MS = 16 * 60_000;

/** Keeps a watch with a spent secret id from locking out every other app that has the same role. */
export class LockoutGuard {
  #count = 0;
  #last?: { readonly error: StoreError; readonly at: number };

  /** Throws the last refusal in place of another try. A start or `reload()` may always try. */
  check({ isBackground }: Caller): void {
    if (!this.#last) return;
    if (Date.now() - this.#last.at >= QUIET_MS) this.reset();
    else if (isBackground && this.#count >= MOST_REFUSALS) throw this.#last.error;
  }

  noteRefusal(error: StoreError): void {
    this.#count++;
    this.#last = { error, at: Date.now() };
  }

  reset(): void {
    this.#count = 0;
    this.#last = undefined;
  }
}
