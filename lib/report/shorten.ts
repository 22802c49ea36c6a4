import type { ConfigIssue } from '../record/issue.js';

/** Up to here every problem is listed, as a new deployment may well lack dozens of variables. */
const MOST_ALIKE = 100;
const EXAMPLES = 10;

/** The issues to print, where a long run of like ones is cut to its first few and a count. */
export function shorten(issues: readonly ConfigIssue[]): readonly ConfigIssue[] {
  if (issues.length <= MOST_ALIKE) return issues;
  const kinds = issues.map(kindOf);
  const totals = new Map<string, number>();
  for (const kind of kinds) totals.set(kind, (totals.get(kind) ?? 0) + 1);

  const seen = new Map<string, number>();
  return issues.flatMap((issue, at) => {
    const total = totals.get(kinds[at]) ?? 0;
    const position = seen.get(kinds[at]) ?? 0;
    seen.set(kinds[at], position + 1);
    if (total <= MOST_ALIKE || position < EXAMPLES) return issue;
    const message = `and ${total - EXAMPLES} more like this`;
    return position === EXAMPLES ? { config: issue.config, path: '...', message } : [];
  });
}

/** The same field of a list's items, or else the same cause in one class. */
function kindOf({ config, path = '', message }: ConfigIssue): string {
  const shape = path.replace(/(^|\.)\d+(?=\.|$)/g, '.#');
  return `${config} ${shape === path ? message.replace(/\d+/g, '') : shape}`;
}
