import { ConfigError } from '../../report/config-error.js';
import { type App, importApp } from '../app/import-app.js';
import { check } from '../commands/check.js';
import { explain } from '../commands/explain.js';
import { generate } from '../commands/generators.js';
import { exportVariables } from '../commands/run-variables.js';
import { causeOf } from '../terminal/cause.js';
import { EXIT, type Job, type Outcome, UsageError, type WorkerMessage } from './protocol.js';

/** Does one job for the parent process, and exits whatever the app's code has left open. */
export function runWorker(): void {
  // Taken now, before app code can replace them.
  const exit = process.exit.bind(process);
  const send = process.send?.bind(process);
  const tell = (classconf: WorkerMessage['classconf'], then = (): void => undefined): unknown =>
    send?.({ classconf }, undefined, undefined, then);

  let activity = 'starting';
  const begin = (next: string): void => void tell({ activity: (activity = next) });
  const finish = (outcome: Outcome): void => void tell({ outcome }, () => exit());
  const fail = (error: unknown): void => {
    const isOwn = error instanceof UsageError;
    const cause = isOwn ? error.message : `${activity} failed: ${causeOf(error)}`;
    finish({ code: EXIT.usage, notes: [cause] });
  };
  // A load that the app began and nobody awaits has the same problems as the command's own.
  const failUnlessLoad = (error: unknown): void =>
    error instanceof ConfigError ? undefined : fail(error);

  process.on('disconnect', () => exit());
  process.once('message', (job: Job) => {
    process.channel?.unref();
    process.on('uncaughtException', failUnlessLoad).on('unhandledRejection', failUnlessLoad);
    process.once('beforeExit', () => fail(new Error('it awaits a promise that never settles')));
    importApp(job, begin)
      .then((app) => {
        begin('reading the configuration');
        return run(app, job);
      })
      .then(finish, fail);
  });
}

async function run(app: App, job: Job): Promise<Outcome> {
  if (job.command === 'check') return check(app, job);
  if (job.command === 'explain') return explain(app, job);
  return job.command === 'run' ? exportVariables(app, job) : generate(app, job);
}
