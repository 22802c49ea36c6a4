import { inspect } from 'node:util';
import { onDemand } from '../on-demand.js';
import type { ConfigIssue } from '../record/issue.js';
import { formatIssues } from './format-issues.js';

const text = onDemand<typeof import('./text.js')>(() => require('./text.js'));

/** Every problem of one load. Its message is the report, and no part of it holds a secret. */
export class ConfigError extends Error {
  declare readonly issues: readonly ConfigIssue[];

  constructor(issues: readonly ConfigIssue[]) {
    super(formatIssues(issues));
    // Loggers print an error's enumerable properties, which would repeat the report.
    Object.defineProperties(this, {
      name: { value: 'ConfigError', configurable: true, writable: true },
      issues: { value: issues },
    });
    // The fault is in the configuration; frames of this library would only bury the report.
    this.stack = `ConfigError: ${this.message}`;
  }

  /** @internal */
  [inspect.custom](): string {
    return `ConfigError: ${formatIssues(this.issues, { width: text().widthOf(process.stderr) })}`;
  }
}
