import type { FileTracker } from '../../loaders/loader.js';
import { describeThrown } from '../../secrets/hide/mask.js';
import type { Source } from '../load/sources.js';
import type { LoaderContext } from '../options.js';
import { pollFiles } from './file-poller.js';

const FIRST_RETRY_MS = 200;
const LAST_RETRY_MS = 30_000;

export interface ReloadFailure {
  readonly report: string;
  /** A source could not be read, and may not say when it can again. */
  readonly shouldRetry: boolean;
}

/** Turns the sources' change notices into reloads, and logs those that fail. */
export class Watching {
  readonly #watched = new Set<Source>();
  readonly #stops: (() => unknown)[];
  #retry?: NodeJS.Timeout;
  #retryMs = FIRST_RETRY_MS;
  #lastReport?: string;
  #isStopped = false;

  constructor(
    private readonly context: LoaderContext,
    files: FileTracker,
    private readonly reload: () => Promise<ReloadFailure | undefined>,
    private readonly log: (text: string) => void,
  ) {
    this.#stops = [pollFiles(files, this.#changed)];
  }

  /** Starts the watchers of those sources that have none yet. */
  cover(sources: readonly Source[]): void {
    for (const source of sources) {
      const { name, watch } = source.loader;
      if (!watch || this.#watched.has(source)) continue;
      this.#watched.add(source);
      // The executor runs at once, and covers a `watch` that throws and one that is async.
      const started = new Promise<() => unknown>((resolve) =>
        resolve(watch(this.#changed, this.context)),
      );
      started.catch((error: unknown) =>
        this.context.warn(`${name} cannot be watched: ${describeThrown(error)}`),
      );
      this.#stops.push(async () => (await started)());
    }
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#retry);
    await Promise.allSettled(this.#stops.splice(0).map(async (stop) => await stop()));
  }

  readonly #changed = (): void => {
    if (!this.#isStopped) void this.reload().then((failure) => this.#settle(failure));
  };

  #settle(failure: ReloadFailure | undefined): void {
    clearTimeout(this.#retry);
    if (this.#isStopped) return;
    if (failure && failure.report !== this.#lastReport) {
      this.log(
        `The configuration was not reloaded, and keeps its last good values.\n${failure.report}`,
      );
    }
    this.#lastReport = failure?.report;
    if (failure?.shouldRetry) this.#retry = setTimeout(this.#changed, this.#retryMs).unref();
    this.#retryMs = failure?.shouldRetry
      ? Math.min(this.#retryMs * 2, LAST_RETRY_MS)
      : FIRST_RETRY_MS;
  }
}
