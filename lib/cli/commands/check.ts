import type { App } from '../app/import-app.js';
import { loadApp, type LoadedApp } from '../app/load-app.js';
import { withAnnotations } from '../terminal/annotations.js';
import { formatLimits, formatPass, formatReport, oneLine } from '../terminal/format-verdict.js';
import { EXIT, type Job, type Outcome } from '../worker/protocol.js';

export async function check(app: App, job: Job): Promise<Outcome> {
  const loaded = await loadApp(app, job);
  const verdict = job.failOnWarnings
    ? withWarningsAsIssues(loaded, job.deployment?.warnings)
    : loaded;
  const { issues, warnings, notes, configs } = verdict;
  const checked = [...new Set(configs.map(({ label }) => label))].sort();
  const code = issues.length ? EXIT.invalid : EXIT.ok;

  if (job.json) {
    const allWarnings = [
      ...warnings,
      ...verdict.unverified.map((each) => `unverified: ${oneLine(each)}`),
    ];
    const data = {
      valid: !issues.length,
      issues,
      warnings: allWarnings,
      checked,
      unknowns: notes,
      unverified: loaded.unverified,
      deployment: verdict.facts,
    };
    return { code, result: JSON.stringify(data, null, 2), notes: [...allWarnings, ...notes] };
  }
  const { terminal } = job;
  const head = issues.length
    ? formatReport(issues, terminal)
    : formatPass(verdict, checked.length, terminal);
  const result = [head, ...formatLimits(verdict, terminal)].join('\n\n');
  return withAnnotations({ code, result, notes: [...warnings, ...notes] }, verdict, job);
}

/** The load has done so with its own warnings. These are those of the manifests. */
function withWarningsAsIssues(loaded: LoadedApp, ofManifests: readonly string[] = []): LoadedApp {
  const unverified = loaded.unverified.map((issue) => ({
    ...issue,
    message: `${issue.message} (unverified)`,
  }));
  const warned = new Set(ofManifests);
  return {
    ...loaded,
    issues: [
      ...loaded.issues,
      ...[...warned].map((message) => ({ config: 'Warnings of the manifests', message })),
      ...unverified,
    ],
    warnings: loaded.warnings.filter((text) => !warned.has(text)),
    unverified: [],
  };
}
