import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';

type Machine = 0 | 1;
type Replacement = readonly [holder: object, key: string, value: unknown];

/** They differ in every unit, from the year and the weekday down. */
const CLOCKS = [Date.UTC(2001, 1, 3, 4, 5, 6, 7), Date.UTC(2032, 10, 18, 17, 38, 49, 876)];

/**
 * Runs synchronous code with a made-up clock, host and luck, and an empty environment. Code that
 * cannot work there, as when it reads a file in the home folder, gets more and more of the real one.
 */
export function onStandInMachine<T>(machine: Machine, task: () => T): T {
  const parts = [clockAndLuck(machine), [[process, 'env', {}] as const], host(machine)];
  for (; ; parts.pop()) {
    try {
      return withReplaced(parts.flat(), task);
    } catch (error) {
      if (!parts.length) throw error;
    }
  }
}

function clockAndLuck(machine: Machine): Replacement[] {
  const now = CLOCKS[machine];
  const { random } = Math;
  const clock = new Proxy(Date, {
    construct: (real, args, target) =>
      Reflect.construct(real, args.length ? args : [now], target) as Date,
    apply: (real) => new real(now).toString(),
  });
  return [
    [Date, 'now', () => now],
    [globalThis, 'Date', clock],
    // From opposite ends of the range, so that even a coin toss differs.
    [Math, 'random', () => machine * 0.99 + random() / 100],
    [crypto, 'randomInt', () => machine],
  ];
}

function host(machine: Machine): Replacement[] {
  const cores = machine ? 64 : 1;
  const user = { username: `user${machine}`, homedir: `/home/user${machine}`, uid: machine };
  return [
    [process, 'pid', machine + 1],
    [os, 'hostname', () => `host${machine}`],
    [os, 'userInfo', () => user],
    [os, 'homedir', () => user.homedir],
    [os, 'tmpdir', () => `/tmp${machine}`],
    [os, 'totalmem', () => cores * 2 ** 30],
    [os, 'availableParallelism', () => cores],
    [os, 'cpus', () => Array.from({ length: cores }, () => ({}))],
  ];
}

function withReplaced<T>(replacements: readonly Replacement[], task: () => T): T {
  const originals = replacements.map(([holder, key]): Replacement => {
    return [holder, key, Reflect.get(holder, key)];
  });
  replace(replacements);
  try {
    return task();
  } finally {
    replace(originals);
  }
}

function replace(replacements: readonly Replacement[]): void {
  for (const [holder, key, value] of replacements) Reflect.defineProperty(holder, key, { value });
  syncBuiltinESMExports();
}
