import { check } from './check.js';

export const exportVariables = check;
