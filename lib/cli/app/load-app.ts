import { isThenable } from '../../binding/steps.js';
import { LoadedLayers } from '../../loaders/loader.js';
import { layersOf } from '../../loaders/run-loader.js';
import type { BoundConfig } from '../../record/bound-field.js';
import type { ConfigIssue } from '../../record/issue.js';
import { ConfigError } from '../../report/config-error.js';
import { runAsync } from '../../store/load/run-steps.js';
import { type Rehearsal, rehearsal } from '../../store/rehearsal.js';
import { Session } from '../../store/session.js';
import { type Verdict, verdictOn } from '../deployment/verdict.js';
import type { Job } from '../worker/protocol.js';
import type { App, Root } from './import-app.js';
import { unknownsOf } from './unknowns.js';

/** All that loading an app's classes tells, also where a start would have failed. */
export interface LoadedApp extends Verdict {
  /** The classes that were bound, with their values and origins. */
  readonly configs: readonly BoundConfig[];
  readonly hasSourceFailure: boolean;
}

export async function loadApp(app: App, job: Job): Promise<LoadedApp> {
  const notes = unknownsOf(app);
  app.rehearsal?.startOver();
  const observer = new Observer(app.rehearsal);
  rehearsal.current = observer;
  const found = (await Promise.all(app.roots.map((root) => issuesOf(root, job)))).flat();
  // An import that stopped at its own failed load may have hidden classes, and is never a pass.
  const all = found.length ? found : (app.failedLoad?.error.issues ?? []);
  const issues = [...new Map(all.map((issue) => [JSON.stringify(issue), issue])).values()];

  const loads = { issues, notes, unverified: unseenIn(app), warnings: [...app.warnings] };
  const verdict = app.rehearsal ? verdictOn(app.rehearsal, loads, job.shellFolder) : loads;
  return { ...verdict, configs: observer.configs, hasSourceFailure: observer.hasSourceFailure };
}

/** The cause may be a value that only the platform knows, and then no issue would be left. */
function unseenIn({ failedLoad, rehearsal }: App): ConfigIssue[] {
  if (!failedLoad || !rehearsal) return [];
  const message = 'stopped at the configuration as it was imported, so later classes were not seen';
  return [{ origin: failedLoad.file, message }];
}

async function issuesOf({ options, bindings }: Root, job: Job): Promise<readonly ConfigIssue[]> {
  const session = new Session({ ...options, ...(job.failOnWarnings && { failOnWarnings: true }) });
  session.reserve(bindings.filter(({ isAsync }) => isAsync));
  try {
    await runAsync(session.add(bindings.filter(({ isAsync }) => !isAsync)));
    return [];
  } catch (error) {
    if (error instanceof ConfigError) return error.issues;
    throw error;
  } finally {
    await session.close();
  }
}

/** Keeps what a session drops when its load fails. */
class Observer implements Rehearsal {
  readonly configs: BoundConfig[] = [];
  hasSourceFailure = false;

  constructor(private readonly inner?: Rehearsal) {}

  readonly load: Rehearsal['load'] = (loader, context) => {
    const accept = (result: unknown): object => new LoadedLayers(layersOf(result, loader.name));
    const refuse = (error: unknown): never => {
      this.hasSourceFailure = true;
      throw error;
    };
    try {
      const result = this.inner ? this.inner.load(loader, context) : loader.load(context);
      return isThenable(result)
        ? Promise.resolve(result).then(accept).catch(refuse)
        : accept(result);
    } catch (error) {
      return refuse(error);
    }
  };

  readonly review: Rehearsal['review'] = (configs, ...rest) => {
    this.inner?.review(configs, ...rest);
    for (const config of configs) this.configs.push(config);
  };
}
