import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';

/** Whoever waits for a piece of work. */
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
    return url.protocol === 'https:'
      ? (this.#agents.https ??= new HttpsAgent({ keepAlive: true }))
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
