import { onDemand } from '../on-demand.js';
import type { ConfigIssue } from '../record/issue.js';

const layout = onDemand<typeof import('./issue-layout.js')>(() => require('./issue-layout.js'));

export interface FormatOptions {
  /** Default `'text'`, the report that a `ConfigError` has as its message. */
  readonly format?: 'text' | 'table';
  /** Wraps lines at this column. By default nothing is wrapped. */
  readonly width?: number;
}

/**
 * Renders issues as one report. Of more than 100 like issues it shows ten, and counts the rest.
 *
 * @example
 * console.error(formatIssues(await checkConfig(), { format: 'table' }));
 */
export function formatIssues(issues: readonly ConfigIssue[], options: FormatOptions = {}): string {
  const { format = 'text', width = Infinity } = options;
  if (!issues.length) return 'Valid configuration: no problems';
  const title = `Invalid configuration: ${issues.length} problem${issues.length === 1 ? '' : 's'}`;
  return `${title}\n\n${format === 'table' ? layout().asTable(issues, width) : layout().asText(issues, width)}`;
}
