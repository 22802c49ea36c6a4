import { defaultLoaders } from '../../loaders/run-loader.js';
import type { ConfigIssue } from '../../record/issue.js';
import { explainConfig, type ExplainRow } from '../../report/explain.js';
import { createContext } from '../../store/load/context.js';
import { LoadPass } from '../../store/load/pass.js';
import { runAsync } from '../../store/load/run-steps.js';
import { toSources } from '../../store/load/sources.js';
import { environmentLoadersIn } from '../app/environment-loader.js';
import type { App, Root } from '../app/import-app.js';
import { unknownsOf } from '../app/unknowns.js';
import { formatExplanation } from '../terminal/format-explanation.js';
import { noSuchSetting, selectRows } from '../terminal/select-rows.js';
import { EXIT, type Job, type Outcome, UsageError } from '../worker/protocol.js';
import { allIssues, loadable, reportOf } from './check.js';

export async function explain(app: App, { path, json, terminal }: Job): Promise<Outcome> {
  const unknowns = unknownsOf(app);
  const loads = await Promise.all(app.roots.map(load));
  const issues = allIssues(
    app,
    loads.flatMap((each) => each.issues),
  );
  const all = loads.flatMap((each) => each.rows);
  const prefixes = app.roots
    .flatMap(({ options }) => environmentLoadersIn(options.loaders))
    .map(({ style }) => style?.prefix ?? '');
  const rows = path === undefined ? all : selectRows(all, path, prefixes);
  if (path !== undefined && !rows.length && !issues.length) {
    throw new UsageError([noSuchSetting(all, path), ...unknowns].join('; '));
  }
  return {
    code: issues.length ? EXIT.invalid : EXIT.ok,
    result: json ? JSON.stringify(rows, null, 2) : formatExplanation(rows, issues, terminal),
    notes: [...app.warnings, ...unknowns],
    report: issues.length ? `\n${reportOf(issues, { ...terminal, hasColour: false })}` : undefined,
  };
}

/** Runs a pass directly, because a session drops the values and origins of a failed load. */
async function load(root: Root): Promise<{ rows: ExplainRow[]; issues: ConfigIssue[] }> {
  const { options, bindings } = root;
  const { signal } = new AbortController();
  const held: string[] = [];
  const warn = (message: string): void => void held.push(String(message));
  const pass = new LoadPass({
    context: createContext(options, {
      warn,
      signal: () => signal,
      state: { files: new Map(), isBackground: false },
    }),
    rootSources: toSources(options.loaders ?? defaultLoaders()),
    entries: loadable(root).map((binding) => ({ binding, sources: toSources(binding.loaders) })),
    reserved: bindings.filter(({ isAsync }) => isAsync),
  });
  await runAsync(pass.run());
  if (!options.suppressWarnings) for (const text of held) options.logger?.warn(pass.scrub(text));
  // Without one of the sources, any origin may be wrong.
  const rows = pass.hasSourceFailure ? [] : pass.configs.flatMap(explainConfig);
  return { rows, issues: pass.issues };
}
