import { escapeControls } from '../report/text.js';
import type { Scrub } from '../secrets/scrub.js';
import type { ConfigModuleOptions } from './options.js';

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
    else this.#logger?.warn(escapeControls(scrub(message)));
  }

  /** Logs text that is already masked, and may have several lines. */
  report(text: string): void {
    this.#logger?.warn(text);
  }

  hold(): void {
    this.#held = new Set();
  }

  /** @param isWhole the load read everything, so a warning that it did not give has been mended */
  release(scrub: Scrub, isWhole: boolean): void {
    const held = this.#held ?? new Set<string>();
    this.#held = undefined;
    for (const message of held) if (!this.#given.has(message)) this.warn(message, scrub);
    this.#given = isWhole ? held : new Set([...this.#given, ...held]);
  }
}
