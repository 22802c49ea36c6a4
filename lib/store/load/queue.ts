/** Runs the loads of one store one after another. */
export class LoadQueue {
  #last: Promise<unknown> = Promise.resolve();
  #waiting?: { readonly kind: string; readonly result: Promise<unknown> };

  run<T>(task: () => Promise<T>): Promise<T> {
    const result = this.#last.then(task);
    this.#last = result.catch(() => undefined);
    return result;
  }

  /** Like `run`, but joins a queued task of the same kind, which will see the same changes. */
  share<T>(kind: string, task: () => Promise<T>): Promise<T> {
    if (this.#waiting?.kind === kind) return this.#waiting.result as Promise<T>;
    const result: Promise<T> = this.run(() => {
      if (this.#waiting?.result === result) this.#waiting = undefined;
      return task();
    });
    this.#waiting = { kind, result };
    return result;
  }
}
