import type { AddCommands } from './command.js';

export const addSnapshotCommands: AddCommands = () => undefined;
