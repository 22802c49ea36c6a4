import type { ConfigIssue } from '../record/issue.js';
import { MASK } from '../secrets/hide/mask.js';
import { shorten } from './shorten.js';
import { formatTable } from './table.js';
import { escapeControls, formatValue, wrap } from './text.js';

const WIDEST_NAME_COLUMN = 28;
const NARROWEST_TEXT = 30;
const READS_ON_FROM_VALUE = /^(is|must|should|has|was|may|made|cannot|could|does|fails) /;

export function asText(all: readonly ConfigIssue[], width: number): string {
  const issues = shorten(all);
  const groups = new Map<string, ConfigIssue[]>();
  for (const issue of issues) {
    const title = escapeControls(issue.config ?? 'Sources');
    const group = groups.get(title) ?? [];
    groups.set(title, group);
    group.push(issue);
  }
  const lengths = issues
    .map((issue) => nameOf(issue).length)
    .filter((n) => n <= WIDEST_NAME_COLUMN);
  const column = lengths.reduce((a, b) => Math.max(a, b), 0) + 4;

  const linesOf = (issue: ConfigIssue): string[] => {
    const name = `  ${nameOf(issue)}  `.padEnd(column);
    const lines = [causeOf(issue), sourceOf(issue), issue.hint]
      .flatMap((text) =>
        text ? wrap(escapeControls(text), Math.max(width - column, NARROWEST_TEXT)) : [],
      )
      .map((line) => ' '.repeat(column) + line);
    return name.length > column
      ? [name.trimEnd(), ...lines]
      : [name + (lines[0] ?? '').trimStart(), ...lines.slice(1)];
  };
  return [...groups].flatMap(([title, group]) => [title, ...group.flatMap(linesOf)]).join('\n');
}

export function asTable(issues: readonly ConfigIssue[], width: number): string {
  const rows = shorten(issues).map((issue) => [
    [issue.config, nameOf(issue)].filter(Boolean).join(' '),
    shownValue(issue),
    [issue.message, issue.hint].filter(Boolean).join('; '),
    sourceOf(issue)?.replace(/^(from|in) /, '') ?? '',
  ]);
  const escaped = rows.map((row) => row.map(escapeControls));
  return formatTable(['Setting', 'Value', 'Problem', 'From'], escaped, width);
}

function nameOf({ config, path, variable, origin }: ConfigIssue): string {
  return escapeControls(path ?? (config ? '' : (variable ?? origin ?? '')));
}

function shownValue({ value }: ConfigIssue): string {
  return value === MASK ? MASK : formatValue(value);
}

function causeOf(issue: ConfigIssue): string {
  const { value, message } = issue;
  if (value === undefined) return message;
  return `${shownValue(issue)}${READS_ON_FROM_VALUE.test(message) ? '' : ':'} ${message}`;
}

function sourceOf({ config, path, variable, origin }: ConfigIssue): string | undefined {
  if (!origin) return undefined;
  if (!config && !path) return variable && `in ${origin}`;
  if (origin === 'default') return 'from the default';
  return variable && origin !== '@Resolve' ? `from ${variable} in ${origin}` : `from ${origin}`;
}
