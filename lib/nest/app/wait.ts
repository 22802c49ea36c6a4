import { nestLogger } from '../nest-runtime.js';

const SLOW_MS = 10_000;

/**
 * Waits for something that Nest does not know to be a dependency, so that it cannot see a cycle
 * through it. A long wait logs `cycle`, and a process with nothing left to do rejects with it.
 */
export function waitOrExplain<T>(awaited: Promise<T>, cycle: string): Promise<T> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new Error(cycle));
    const notice = setTimeout(() => void nestLogger().warn(cycle), SLOW_MS).unref();
    process.once('beforeExit', giveUp);
    void awaited.then(resolve, reject).finally(() => {
      clearTimeout(notice);
      process.off('beforeExit', giveUp);
    });
  });
}
