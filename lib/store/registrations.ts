import type { Binding } from './load/plan.js';
import type { ConfigModuleOptions } from './options.js';

/** A call that an app's modules made while they were imported. */
export type Registration =
  | { readonly call: 'register' | 'preload'; readonly options: ConfigModuleOptions }
  /** Only `providers`, `autoload` and `isGlobal` are known; the rest comes from a factory. */
  | { readonly call: 'registerAsync'; readonly options: ConfigModuleOptions }
  | { readonly call: 'forFeature'; readonly bindings: readonly Binding[] };

let observer: ((registration: Registration) => void) | undefined;

/** Lets the command line learn an app's options without starting it. */
export function observeRegistrations(listener: (registration: Registration) => void): void {
  observer = listener;
}

export function announce(registration: Registration): void {
  observer?.(registration);
}
