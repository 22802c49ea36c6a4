import type { VariableStyle } from '../../layers/layer.js';
import { LoadedLayers, type Loader, type SourceContext } from '../../loaders/loader.js';
import { processEnvLoader } from '../../loaders/process-env.js';
import { toLoader } from '../../loaders/run-loader.js';

export interface EnvironmentLoader {
  /** Its place among the loaders. */
  readonly index: number;
  readonly loader: Loader;
  readonly style?: VariableStyle;
  readonly jsonParse?: boolean;
}

/** The `processEnvLoader`s in a list, lowest first. No other loader is run. */
export function environmentLoadersIn(loaders: readonly unknown[] = []): EnvironmentLoader[] {
  const { name } = processEnvLoader();
  return loaders.flatMap((given, index) => {
    const loader = toLoader(given === processEnvLoader ? processEnvLoader() : given, index);
    if (loader.name !== name) return [];
    // A loader does not expose its options, so they are read from the layer that it gives.
    const loaded = loader.load({ env: {} } as SourceContext);
    if (!(loaded instanceof LoadedLayers)) return [];
    const { variables: style, jsonParse } = loaded.layers[0].traits;
    return { index, loader, style, jsonParse };
  });
}
