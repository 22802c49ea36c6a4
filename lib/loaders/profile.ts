import { onDemand } from '../on-demand.js';
import type { DotenvLoaderOptions } from './file.js';
import { LoadedLayers, type Loader } from './loader.js';

const profiles = onDemand<typeof import('./read-profiles.js')>(() => require('./read-profiles.js'));

/**
 * Reads `{base}.*`, then `{base}-{profile}.*` for each active profile, in any supported format.
 * It counts as missing only if none of those files exists.
 *
 * @example
 * profileLoader('config/application'); // application.yaml, then application-production.yaml
 */
export function profileLoader(base: string, options: DotenvLoaderOptions = {}): Loader {
  return {
    name: base,
    load: (context) => new LoadedLayers(profiles().readProfiles(base, options, context)),
  };
}
