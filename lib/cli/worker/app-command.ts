import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { findFiles, isFileWord, toImportSpecifier } from '../app/find-files.js';
import type { DeploymentFlags } from '../deployment/flags.js';
import { readDeployment } from '../deployment/read-deployment.js';
import { compareWithFile } from '../terminal/compare-with-file.js';
import { terminalOf } from '../terminal/terminal.js';
import { type AppCommand, EXIT, type Job, type Outcome, UsageError } from './protocol.js';
import { runInWorker } from './run-in-worker.js';

export interface AppFlags extends DeploymentFlags {
  readonly envFile?: readonly string[];
  readonly profile?: readonly string[];
  readonly cwd?: string;
  readonly import?: readonly string[];
  readonly json?: boolean;
  readonly check?: string;
  readonly failOnWarnings?: boolean;
}

/** Runs a command that needs the app's modules. */
export async function runAppCommand(
  command: AppCommand,
  words: readonly string[],
  flags: AppFlags,
): Promise<Outcome> {
  const imports = (flags.import ?? []).map(toImportSpecifier);
  const job = toJob(command, words, flags);
  const deployment = await readDeployment(flags, job.envFiles);
  const outcome = await runInWorker(
    deployment ? { ...job, deployment, envFiles: [] } : job,
    imports,
  );
  if (flags.check === undefined || outcome.code !== EXIT.ok) return outcome;
  return compareWithFile(flags.check, outcome, command);
}

function toJob(command: AppCommand, words: readonly string[], flags: AppFlags): Job {
  const path = command === 'explain' ? words.find((word) => !isFileWord(word)) : undefined;
  const patterns = words.filter((word) => word !== path);
  if (!patterns.length) {
    throw new UsageError(
      `name the modules to import: classconf explain ${path} dist/app.module.js`,
    );
  }
  const { cwd, envFile = [], json } = flags;
  if (cwd !== undefined && !statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(`--cwd ${cwd} is not a folder`);
  }
  const profiles = flags.profile?.flatMap((names) => names.split(',').map((name) => name.trim()));
  if (profiles?.includes('')) throw new UsageError('--profile has an empty name');
  return {
    command,
    files: findFiles(patterns),
    shellFolder: process.cwd(),
    cwd: cwd === undefined ? undefined : resolve(cwd),
    envFiles: envFile.map((file) => resolve(file)),
    profiles,
    path,
    json,
    failOnWarnings: flags.failOnWarnings,
    annotates: flags.format === 'github',
    workspace: process.env.GITHUB_WORKSPACE || undefined,
    terminal: terminalOf(process.stdout),
  };
}
