import { onDemand } from '../../on-demand.js';
import type { Scrub } from '../../secrets/hide/mask.js';
import type { ConfigModuleOptions } from '../options.js';

const report = onDemand<typeof import('../../report/index.js')>(() =>
  require('../../report/index.js'),
);

type Logger = NonNullable<ConfigModuleOptions['logger']>;

const STDERR: Logger = { warn: (message) => process.stderr.write(`classconf: ${message}\n`) };

/** Holds a load's warnings back until its secrets are known, and gives each of them once. */
export class Warnings {
  readonly #logger?: Logger;
  #held?: Set<string>;
  #given = new Set<string>();

  constructor(options: ConfigModuleOptions, fallback: Logger = STDERR) {
    this.#logger = options.suppressWarnings ? undefined : (options.logger ?? fallback);
  }

  warn(message: string, scrub: Scrub): void {
    if (this.#held) this.#held.add(message);
    else this.#logger?.warn(report().escapeControls(scrub(message)));
  }

  /** Logs text that is already masked, and may have several lines. */
  report(text: string): void {
    this.#logger?.warn(text);
  }

  hold(): void {
    this.#held = new Set();
  }

  /** @param isWhole a good reload ended, so an earlier warning is given again if its cause returns */
  release(scrub: Scrub, isWhole: boolean): void {
    const held = this.#held ?? new Set<string>();
    this.#held = undefined;
    for (const message of held) if (!this.#given.has(message)) this.warn(message, scrub);
    this.#given = isWhole ? held : new Set([...this.#given, ...held]);
  }
}
