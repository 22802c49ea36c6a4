import type { Layer } from '../layers/layer.js';
import type { NamedLoader } from '../loaders/run-loader.js';
import type { BoundConfig } from '../record/bound-field.js';
import type { LoaderContext } from './options.js';

/** Lets the command line load as another machine would. It is never set in a running app. */
export interface Rehearsal {
  /** Runs a loader for the store, and may change or withhold what it gives. */
  load(loader: NamedLoader, context: LoaderContext): object | Promise<object>;
  /** Sees the classes after validation, before their problems become issues. It may drop problems. */
  review(configs: readonly BoundConfig[], rootLayers: readonly Layer[]): void;
  /** Runs a condition for the store. `paths` fills with what it asks `value` for. */
  decide?(label: string, ask: () => unknown, paths: readonly string[]): unknown;
  /** Sees a class that the running condition is about to read without binding it. */
  seeDraft?(draft: BoundConfig): void;
}

export const rehearsal: { current?: Rehearsal } = {};
