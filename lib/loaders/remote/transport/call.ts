import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { noAnswer } from '../store-error.js';

/** The load or watch that requests are made for. Its signal cancels them. */
export interface Caller {
  readonly signal: AbortSignal;
  /** Nobody awaits the work, so its sockets and timers must not keep the process alive. */
  readonly isBackground: boolean;
}

/** Work under a deadline. Its requests share connections, which close when it ends. */
export class Call implements Caller {
  readonly isBackground: boolean;
  readonly #abort = new AbortController();
  readonly #agents: { http?: HttpAgent; https?: HttpsAgent } = {};
  #timer?: NodeJS.Timeout;

  constructor(
    private readonly caller: Caller,
    readonly timeout: number,
  ) {
    this.isBackground = caller.isBackground;
    this.expireIn(timeout);
    caller.signal.addEventListener('abort', this.end);
    if (caller.signal.aborted) this.end();
  }

  get signal(): AbortSignal {
    return this.#abort.signal;
  }

  agentFor(url: URL): HttpAgent {
    if (this.caller instanceof Call) return this.caller.agentFor(url);
    // A resumed TLS session would not show the server's certificate, which some errors describe.
    return url.protocol === 'https:'
      ? (this.#agents.https ??= new HttpsAgent({ keepAlive: true, maxCachedSessions: 0 }))
      : (this.#agents.http ??= new HttpAgent({ keepAlive: true }));
  }

  /** Replaces the deadline. */
  expireIn(ms: number): void {
    clearTimeout(this.#timer);
    this.#timer = startTimer(this.end, ms, this);
  }

  readonly end = (): void => {
    clearTimeout(this.#timer);
    this.caller.signal.removeEventListener('abort', this.end);
    this.#abort.abort();
    this.#agents.http?.destroy();
    this.#agents.https?.destroy();
  };
}

/** Runs `work` in a new call that lasts at most `timeout` milliseconds. */
export async function within<T>(
  caller: Caller,
  timeout: number,
  work: (call: Call) => Promise<T>,
): Promise<T> {
  const call = new Call(caller, timeout);
  try {
    return await work(call);
  } finally {
    call.end();
  }
}

/** Waits for work that does not heed the call's signal, but only until the call ends. */
export function untilEnd<T>(call: Call, host: string, work: () => Promise<T>): Promise<T> {
  const { signal } = call;
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(noAnswer(host, call.timeout));
    if (signal.aborted) return giveUp();
    signal.addEventListener('abort', giveUp);
    work()
      .finally(() => signal.removeEventListener('abort', giveUp))
      .then(resolve, reject);
  });
}

/** Resolves after `ms`, or as soon as the caller gives up. */
export function pause(ms: number, caller: Caller): Promise<void> {
  const { signal } = caller;
  if (signal.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', wake);
      resolve();
    };
    const timer = startTimer(wake, ms, caller);
    signal.addEventListener('abort', wake);
  });
}

function startTimer(callback: () => void, ms: number, { isBackground }: Caller): NodeJS.Timeout {
  const timer = setTimeout(callback, ms);
  return isBackground ? timer.unref() : timer;
}
