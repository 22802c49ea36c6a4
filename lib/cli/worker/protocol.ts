// What passes between the command and the worker process that imports the app.
import type { Deployment } from '../deployment/deployment.js';
import type { Terminal } from '../terminal/terminal.js';

export const WORKER_FLAG = '--classconf-worker';

export const EXIT = { ok: 0, invalid: 1, usage: 2 } as const;

export type AppCommand =
  'check' | 'explain' | 'env-example' | 'docs' | 'schema' | 'snapshot' | 'run';

/** All paths are absolute. */
export interface Job {
  readonly command: AppCommand;
  readonly files: readonly string[];
  /** Where the command was typed, which messages count paths from. */
  readonly shellFolder: string;
  readonly cwd?: string;
  readonly envFiles: readonly string[];
  readonly profiles?: readonly string[];
  /** What `explain` is asked about. */
  readonly path?: string;
  readonly json?: boolean;
  readonly failOnWarnings?: boolean;
  /** Where the app is to start, if not on this machine. It holds the `--env-file` variables. */
  readonly deployment?: Deployment;
  /** `--format github` */
  readonly annotates?: boolean;
  /** The folder of the repository, in a GitHub workflow. */
  readonly workspace?: string;
  readonly terminal: Terminal;
}

export interface Outcome {
  readonly code: number;
  /** For stdout. */
  readonly result?: string;
  /** For stderr, one line each. */
  readonly notes?: readonly string[];
  /** For stderr, as it is. */
  readonly report?: string;
}

/** Under a key of its own, because app code may call `process.send` too. */
export interface WorkerMessage {
  readonly classconf?: { readonly activity?: string; readonly outcome?: Outcome };
}

/** Ends the command with its message as the cause, and exit code 2. */
export class UsageError extends Error {
  /** @param choices are listed below the message, one a line */
  constructor(
    message: string,
    readonly choices: readonly string[] = [],
  ) {
    super(message);
  }
}
