import type { Steps } from '../../binding/steps.js';
import { onDemand } from '../../on-demand.js';
import { ConfigError } from '../../report/config-error.js';
import type { ConfigModuleOptions } from '../options.js';

const failing = onDemand<typeof import('./fail-start.js')>(() => require('./fail-start.js'));

export async function runAsync<T>(steps: Steps<T>): Promise<T> {
  let step = steps.next();
  while (!step.done) {
    step = await step.value.done().then(
      () => steps.next(),
      (error: unknown) => steps.throw(error),
    );
  }
  return step.value;
}

/** @param hint what to do about a part that is asynchronous */
export function runSync<T>(steps: Steps<T>, hint: string): T {
  let step = steps.next();
  while (!step.done) {
    const issues = step.value.parts.map((origin) => ({ origin, message: 'is asynchronous', hint }));
    step = steps.throw(new ConfigError(issues));
  }
  return step.value;
}

/** Runs the steps of a start, under the options `onError` and `exitOnError`. */
export async function runStart<T>(steps: Steps<T>, options: ConfigModuleOptions): Promise<T> {
  try {
    return await runAsync(steps);
  } catch (error) {
    if (error instanceof ConfigError) await failing().callOnError(error, options);
    return failing().failStart(error, options);
  }
}

/** Like `runStart`, for a start that does not wait. */
export function startSync<T>(start: () => T, options: ConfigModuleOptions): T {
  try {
    return start();
  } catch (error) {
    if (error instanceof ConfigError) void failing().callOnError(error, options);
    return failing().failStart(error, options);
  }
}
