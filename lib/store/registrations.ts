import type { Binding } from './load/plan.js';
import type { ConfigModuleOptions } from './options.js';

/** A call that an app's modules made while they were imported. */
export type Registration =
  | {
      readonly call: 'register' | 'preload' | 'createConfig';
      readonly options: ConfigModuleOptions;
    }
  /** Only `providers`, `autoload` and `isGlobal` are known; the rest comes from a factory. */
  | { readonly call: 'registerAsync'; readonly options: ConfigModuleOptions }
  | { readonly call: 'forFeature'; readonly bindings: readonly Binding[] }
  /** An import-time read that would have stopped a real start with this error. */
  | { readonly call: 'failedRead'; readonly error: Error }
  /** A conditional module was left out, as its condition read a value that only the platform knows. */
  | { readonly call: 'undecidedModule' }
  /** `ConfigModule.when`, which may import more classes before it settles. */
  | { readonly call: 'when'; readonly settled: Promise<unknown> };

let observer: ((registration: Registration) => void) | undefined;

let isEveryModuleWanted = false;

/**
 * Lets the command line learn an app's options without starting it.
 *
 * @param wantsEveryModule conditional modules are imported whatever their conditions say
 */
export function observeRegistrations(
  listener: (registration: Registration) => void,
  wantsEveryModule = false,
): void {
  observer = listener;
  isEveryModuleWanted = wantsEveryModule;
}

export function wantsEveryModule(): boolean {
  return isEveryModuleWanted;
}

/** Whether the command line is importing the app, which bad configuration must not stop. */
export function isObserved(): boolean {
  return observer !== undefined;
}

export function announce(registration: Registration): void {
  observer?.(registration);
}
