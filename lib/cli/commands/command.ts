import type { Command } from 'commander';
import type { Outcome } from '../worker/protocol.js';

/** Adds commands to the program. Each hands its outcome to `finish`, which prints it. */
export type AddCommands = (program: Command, finish: (outcome: Outcome) => unknown) => void;

/** Adds the flags of a command that imports the app's modules. */
export function withAppFlags(command: Command): Command {
  return command
    .option('--env-file <file>', 'add variables to the environment; repeatable', collect)
    .option('--profile <names>', 'the active profiles, with commas between', collect)
    .option('--cwd <folder>', 'the folder that the app runs in')
    .option('--import <module>', 'load this first, as tsx for TypeScript; repeatable', collect);
}

/** Gathers the values of a flag that may be repeated. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}
