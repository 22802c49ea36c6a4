/** Work that a load has to wait for. */
interface Wait {
  /** The asynchronous parts, for the message of a load that cannot wait. */
  readonly parts: readonly string[];
  readonly done: () => Promise<unknown>;
}

/** A load that pauses only where it meets a promise, so that one code path serves sync and async. */
export type Steps<T> = Generator<Wait, T, void>;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Collects the results of calls that may or may not be asynchronous. */
export class Pending implements Wait {
  readonly parts: string[] = [];
  readonly #promises: Promise<void>[] = [];

  /** Calls `onValue` or `onError` at once, or when the promise that `call` returns settles. */
  run<T>(
    part: () => string,
    call: () => T | PromiseLike<T>,
    onValue: (value: T) => void,
    onError: (error: unknown) => void,
  ): void {
    try {
      const result = call();
      if (isThenable(result))
        this.add(part(), Promise.resolve(result).then(onValue).catch(onError));
      else onValue(result);
    } catch (error) {
      onError(error);
    }
  }

  /** @param promise one that does not reject */
  add(part: string, promise: Promise<void>): void {
    this.parts.push(part);
    this.#promises.push(promise);
  }

  done(): Promise<unknown> {
    return Promise.all(this.#promises);
  }

  *wait(): Steps<void> {
    if (this.parts.length) yield this;
  }
}
