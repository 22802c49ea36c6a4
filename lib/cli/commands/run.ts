import type { AddCommands } from './command.js';

export const addRun: AddCommands = () => undefined;
