import { fork } from 'node:child_process';
import { type Job, type Outcome, UsageError, WORKER_FLAG, type WorkerMessage } from './protocol.js';

const STDERR = 2;

/**
 * Imports the app in a process of its own, whose stdout is this one's stderr. Only that keeps the
 * result and the exit code safe from a logger that writes to descriptor 1, or a `process.exit(0)`.
 */
export function runInWorker(job: Job, imports: readonly string[]): Promise<Outcome> {
  const worker = fork(__filename, [WORKER_FLAG], {
    execArgv: [...process.execArgv, ...imports.flatMap((module) => ['--import', module])],
    stdio: ['ignore', STDERR, STDERR, 'ipc'],
  });
  let activity = 'running --import';
  return new Promise((resolve, reject) => {
    worker.on('error', reject);
    worker.on('message', (sent) => {
      const message = (sent as WorkerMessage | null)?.classconf;
      if (message?.outcome) resolve(message.outcome);
      activity = message?.activity ?? activity;
    });
    worker.on('close', (code, signal) => {
      const ending = signal ?? `exit code ${code}`;
      reject(new UsageError(`the app's code ended the process (${ending}) while ${activity}`));
    });
    // As a message, because a glob may match more files than a command line holds.
    worker.send(job, () => undefined);
  });
}
