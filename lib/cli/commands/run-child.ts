import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import type { Outcome } from '../worker/protocol.js';

const PASSED_ON: readonly NodeJS.Signals[] =
  process.platform === 'win32'
    ? ['SIGINT', 'SIGTERM']
    : ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2', 'SIGALRM'];
const FROM_KEYBOARD = new Set(['SIGINT', 'SIGQUIT']);
/** The signals that end Node at once and leave no core file. */
const RAISED_AGAIN = new Set(['SIGINT', 'SIGTERM', 'SIGHUP']);

/** Exit codes as a shell gives them. */
const NOT_FOUND = 127;
const NOT_RUNNABLE = 126;
const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'it was not found. No shell is used, so give each word as an argument of its own',
  EACCES: 'permission denied',
  E2BIG: 'the variables are larger than the system allows',
};

/** Runs a command on this process's streams, and ends as it ends. */
export async function runChild(
  [file, ...args]: readonly string[],
  env: NodeJS.ProcessEnv,
  cwd: string | undefined,
): Promise<Outcome> {
  let child: ReturnType<typeof spawn> | undefined;
  const passOn = (signal: NodeJS.Signals): void => {
    // Many tools take a second Ctrl+C as the order to quit without cleaning up.
    if (!FROM_KEYBOARD.has(signal) || !isInForeground()) child?.kill(signal);
  };
  for (const signal of PASSED_ON) process.on(signal, passOn);
  let ending: number | NodeJS.Signals;
  try {
    ending = await new Promise((resolve, reject) => {
      child = spawn(file, args, { env, cwd, stdio: 'inherit' });
      // Once it runs, an error only says that a signal could not be passed on.
      child.on('error', (error) => child?.pid ?? reject(error));
      child.on('exit', (code, signal) => resolve(signal ?? code ?? 1));
    });
  } catch (error) {
    // Node's own message may quote a variable's value.
    const { code = 'unknown error' } = error as NodeJS.ErrnoException;
    const notes = [`${file} cannot be run: ${CAUSES[code] ?? code}`];
    return { code: code === 'ENOENT' ? NOT_FOUND : NOT_RUNNABLE, notes };
  } finally {
    for (const signal of PASSED_ON) process.off(signal, passOn);
  }
  if (typeof ending === 'number') return { code: ending };
  // A shell stops a loop at Ctrl+C only if the command died of the signal itself.
  if (RAISED_AGAIN.has(ending)) process.kill(process.pid, ending);
  return { code: 128 + constants.signals[ending] };
}

/** A terminal sends Ctrl+C to every process in its foreground, so the command has had it too. */
function isInForeground(): boolean {
  try {
    const status = readFileSync('/proc/self/stat', 'utf8');
    const [, , group, , , foregroundGroup] = status.slice(status.lastIndexOf(')') + 2).split(' ');
    return group === foregroundGroup;
  } catch {
    return isatty(0);
  }
}
