import { Command, CommanderError } from 'commander';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { escapeControls, widthOf, wrap } from '../report/text.js';
import { collect, withAppFlags } from './commands/command.js';
import { decryptInput, encryptInput, generateKey } from './commands/encryption.js';
import { addInit } from './commands/init.js';
import { addRun } from './commands/run.js';
import { addSnapshotCommands } from './commands/snapshot.js';
import { addDeploymentFlags } from './deployment/flags.js';
import { EXAMPLES, OVERVIEW } from './help.js';
import { causeOf } from './terminal/cause.js';
import { type AppFlags, runAppCommand } from './worker/app-command.js';
import { type AppCommand, EXIT, type Outcome, UsageError } from './worker/protocol.js';

/** Runs one command line, and gives its exit code. */
export async function runProgram(args: readonly string[]): Promise<number> {
  allowClosedPipe();
  let outcome: Outcome = { code: EXIT.ok };
  try {
    await createProgram((given) => (outcome = given)).parseAsync(args, { from: 'user' });
  } catch (error) {
    // Commander has printed its own message, or the help that was asked for.
    if (error instanceof CommanderError) return error.exitCode && EXIT.usage;
    const cause = error instanceof UsageError ? error.message : causeOf(error);
    const choices = error instanceof UsageError ? error.choices : [];
    const report = choices.map((choice) => `  ${escapeControls(choice)}`).join('\n') || undefined;
    outcome = { code: EXIT.usage, notes: [cause], report };
  }
  printOutcome(outcome);
  return outcome.code;
}

function createProgram(finish: (outcome: Outcome) => unknown): Command {
  const program = new Command('classconf')
    .description("Checks, explains and documents an app's configuration without starting it.")
    .version(ownVersion())
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(asOneLine(text)) })
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .addHelpText('after', OVERVIEW);

  const add = (name: keyof typeof EXAMPLES, description: string): Command =>
    program.command(name).description(description).addHelpText('after', EXAMPLES[name]);

  const addForApp = (name: AppCommand & keyof typeof EXAMPLES, description: string): Command =>
    withAppFlags(add(name, description))
      .argument('<files...>', 'modules to import, as paths or quoted globs')
      .action(async (words: string[], flags: AppFlags) => {
        finish(await runAppCommand(name, words, flags));
      });

  const addForValue = (name: 'encrypt' | 'decrypt', description: string): Command =>
    add(name, description)
      .option('--env-file <file>', 'read CONFIG_ENCRYPTION_KEY from this file', collect)
      // Commander's own refusal would print the word, which is probably a secret.
      .allowUnknownOption()
      .allowExcessArguments()
      .action(async ({ envFile = [] }: AppFlags, { args }: Command) => {
        if (args.length) {
          throw new UsageError(`${name} reads standard input; an argument would stay in history`);
        }
        finish(await (name === 'encrypt' ? encryptInput : decryptInput)(envFile));
      });

  const json = ['--json', 'print JSON'] as const;
  const check = ['--check <file>', 'print nothing, and exit 1 if this file differs'] as const;
  addDeploymentFlags(addForApp('check', 'report every problem of the configuration'))
    .option('--fail-on-warnings', 'count each warning as a problem')
    .option(...json);
  addDeploymentFlags(addForApp('explain', 'show each value, its origin and what it overrode'))
    .usage('[options] [path] <files...>')
    .option(...json);
  addForApp('env-example', 'print a commented .env.example').option(...check);
  addForApp('docs', 'print the settings as Markdown tables').option(...check);
  addForApp('schema', 'print a JSON Schema of the config files').option(...check);
  for (const addCommands of [addSnapshotCommands, addInit, addRun]) addCommands(program, finish);
  add('keygen', 'print a new encryption key').action(() => void finish(generateKey()));
  addForValue('encrypt', 'turn standard input into an ENC(...) value');
  addForValue('decrypt', 'turn an ENC(...) value on standard input back into text');
  return program;
}

function asOneLine(message: string): string {
  return `classconf: ${message
    .replace(/^error: /, '')
    .trim()
    .replaceAll('\n', ' ')}\n`;
}

function ownVersion(): string {
  const manifest = readFileSync(join(__dirname, '../package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

/** Nothing forces this process to exit, so a slow reader still gets all of it. */
function printOutcome({ result, notes = [], report }: Outcome): void {
  for (const note of notes) {
    const lines = wrap(`classconf: ${escapeControls(note)}`, widthOf(process.stderr) - 2);
    process.stderr.write(`${lines.join('\n  ')}\n`);
  }
  if (result !== undefined) process.stdout.write(`${result}\n`);
  if (report !== undefined) process.stderr.write(`${report}\n`);
}

/** `classconf explain | head` closes the pipe early, which is no fault. */
function allowClosedPipe(): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}
