import type { AddCommands } from './command.js';

export const addInit: AddCommands = () => undefined;
