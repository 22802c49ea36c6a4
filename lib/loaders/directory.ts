import { Layer } from '../layers/layer.js';
import { fromSource } from '../layers/source-error.js';
import { onDemand } from '../on-demand.js';
import type { FileLoaderOptions } from './file.js';
import { LoadedLayers, type Loader } from './loader.js';
import { locatePath } from './locate-path.js';

const directories = onDemand<typeof import('./read-directory.js')>(() =>
  require('./read-directory.js'),
);

export interface DirectoryLoaderOptions extends FileLoaderOptions {
  /** Whether the values are secret. Default `true`. */
  readonly secret?: boolean;
}

/**
 * Reads one file per key, as Docker secrets and Kubernetes volumes mount them.
 * Subfolders nest, and names that start with a dot are skipped.
 *
 * @example
 * directoryLoader('/run/secrets'); // /run/secrets/database_password
 */
export function directoryLoader(path: string, options: DirectoryLoaderOptions = {}): Loader {
  return {
    name: path,
    load(context) {
      const directory = locatePath(path, options, context);
      if (!directory) return new LoadedLayers([]);
      const root = fromSource(directory.name, () =>
        directories().readOneVersion(directory, options, context),
      );
      const traits = { kind: 'stored', jsonParse: true, expand: options.expand } as const;
      return new LoadedLayers([new Layer(directory.name, root, traits)]);
    },
  };
}
