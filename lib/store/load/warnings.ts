import { onDemand } from '../../on-demand.js';
import type { Scrub } from '../../secrets/hide/mask.js';
import type { ConfigModuleOptions } from '../options.js';

const report = onDemand<typeof import('../../report/index.js')>(() =>
  require('../../report/index.js'),
);

export type Logger = NonNullable<ConfigModuleOptions['logger']>;

const STDERR: Logger = { warn: (message) => process.stderr.write(`classconf: ${message}\n`) };

/** Holds a load's warnings back until its secrets are known, and gives each of them once. */
export class Warnings {
  /** One set for each load under way. An early `get` may run while another load waits. */
  readonly #held: Set<string>[] = [];
  /** Warnings that count as the next load's. */
  readonly pending = new Set<string>();
  #given = new Set<string>();

  /** @param fallback where warnings go if the options name no logger */
  constructor(
    private readonly options: ConfigModuleOptions,
    public fallback: Logger = STDERR,
  ) {}

  warn(message: string, scrub: Scrub): void {
    const held = this.#held.at(-1);
    if (held) held.add(message);
    else this.#log(message, scrub);
  }

  /** Logs text that is already masked, and may have several lines. */
  report(text: string): void {
    const { suppressWarnings, logger } = this.options;
    if (!suppressWarnings) (logger ?? this.fallback).warn(text);
  }

  /** Gives the set that collects the warnings from now on. */
  hold(): Set<string> {
    this.#held.push(new Set(this.pending));
    this.pending.clear();
    return this.#held[this.#held.length - 1];
  }

  /** @param isWhole a good reload ended, so an earlier warning is given again if its cause returns */
  release(held: Set<string>, scrub: Scrub, isWhole: boolean): void {
    this.#held.splice(this.#held.indexOf(held), 1);
    const fresh = [...held].filter((message) => !this.#given.has(message));
    if (isWhole) this.#given = held;
    for (const message of fresh) {
      this.#given.add(message);
      this.#log(message, scrub);
    }
  }

  #log(message: string, scrub: Scrub): void {
    if (!this.options.suppressWarnings) this.report(report().escapeControls(scrub(message)));
  }
}
