import type { ConfigIssue } from '../../record/issue.js';
import { ConfigError } from '../../report/config-error.js';
import { formatIssues } from '../../report/format-issues.js';
import { type Binding, labelOf } from '../../store/load/plan.js';
import { runAsync } from '../../store/load/run-steps.js';
import { Session } from '../../store/session.js';
import type { App, Root } from '../app/import-app.js';
import { unknownsOf } from '../app/unknowns.js';
import { counted, paint, type Terminal } from '../terminal/terminal.js';
import { EXIT, type Job, type Outcome } from '../worker/protocol.js';

export async function check(app: App, { json, terminal }: Job): Promise<Outcome> {
  const unknowns = unknownsOf(app);
  const issues = allIssues(app, (await Promise.all(app.roots.map(issuesOf))).flat());
  const checked = [...new Set(app.roots.flatMap(loadable).map(labelOf))].sort();
  const warnings = [...app.warnings];
  const valid = !issues.length;

  const summary = `no problems in ${counted(checked.length, 'class', 'classes')}`;
  const text = valid
    ? `${paint('Valid configuration', 'green', terminal)}: ${summary}`
    : reportOf(issues, terminal);
  return {
    code: valid ? EXIT.ok : EXIT.invalid,
    result: json ? JSON.stringify({ valid, issues, warnings, checked, unknowns }, null, 2) : text,
    notes: [...warnings, ...unknowns],
  };
}

export function loadable({ bindings }: Root): Binding[] {
  return bindings.filter(({ isAsync }) => !isAsync);
}

/** An import that stopped at its own failed load may have hidden classes, and is never a pass. */
export function allIssues({ failedLoad }: App, found: readonly ConfigIssue[]): ConfigIssue[] {
  const issues = found.length ? found : (failedLoad?.error.issues ?? []);
  return [...new Map(issues.map((issue) => [JSON.stringify(issue), issue])).values()];
}

export function reportOf(issues: readonly ConfigIssue[], terminal: Terminal): string {
  return formatIssues(issues, { width: terminal.width }).replace(/^\S.*/gm, (line, at: number) =>
    paint(line, at ? 'bold' : 'red', terminal),
  );
}

async function issuesOf(root: Root): Promise<readonly ConfigIssue[]> {
  const session = new Session(root.options);
  session.reserve(root.bindings.filter(({ isAsync }) => isAsync));
  try {
    await runAsync(session.add(loadable(root)));
    return [];
  } catch (error) {
    if (error instanceof ConfigError) return error.issues;
    throw error;
  } finally {
    await session.close();
  }
}
