import type { Command } from 'commander';
import { escapeControls } from '../../report/text.js';
import { type AppFlags, runAppCommand } from '../worker/app-command.js';
import { EXIT, type Outcome, UsageError } from '../worker/protocol.js';
import { type AddCommands, withAppFlags } from './command.js';
import { runChild } from './run-child.js';
import type { Variable } from './run-variables.js';

const USAGE = 'classconf run dist/app.module.js -- prisma migrate deploy';

const EXAMPLES = `
The command gets each variable of a dotenv source, and each field that a source
set, expanded and decrypted. No shell runs it. The exit code is the command's.

Examples:
  ${USAGE}
  classconf run src/config/index.ts --import tsx -- drizzle-kit push`;

export const addRun: AddCommands = (program, finish) => {
  withAppFlags(program.command('run'))
    .description('check the configuration, then run a command with its variables')
    .usage('[options] <files...> -- <command...>')
    .argument('[words...]', 'modules to import, then -- and the command')
    .option('--fail-on-warnings', 'run nothing if there is a warning')
    .addHelpText('after', EXAMPLES)
    .action(async (words: string[], flags: AppFlags) => {
      const command = wordsAfterDashes(program);
      const modules = words.slice(0, words.length - command.length);
      if (!command[0]) throw new UsageError(`name the command after --, as in: ${USAGE}`);
      if (!modules.length) throw new UsageError(`name the modules before --, as in: ${USAGE}`);
      finish(await checkThenRun(modules, command, flags));
    });
};

/** Commander drops the `--`, and joins the words on both sides of it. */
function wordsAfterDashes(program: Command): string[] {
  const { rawArgs } = program as Command & { rawArgs: string[] };
  return rawArgs.includes('--') ? rawArgs.slice(rawArgs.indexOf('--') + 1) : [];
}

async function checkThenRun(
  modules: string[],
  command: string[],
  flags: AppFlags,
): Promise<Outcome> {
  const checked = await runAppCommand('run', modules, flags);
  if (checked.code !== EXIT.ok) return checked;
  // Said now, since the command may run for days.
  for (const note of checked.notes ?? [])
    process.stderr.write(`classconf: ${escapeControls(note)}\n`);

  const env = { ...process.env };
  for (const { name, text, hasReadReal } of JSON.parse(checked.result ?? '[]') as Variable[]) {
    // A field named `path` must not replace a PATH that the configuration never read.
    if (hasReadReal || !Object.hasOwn(process.env, name)) env[name] = text;
  }
  return runChild(command, env, flags.cwd);
}
