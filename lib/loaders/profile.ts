import type { Layer } from '../layers/layer.js';
import { type DotenvLoaderOptions, readLayer } from './file.js';
import { EXTENSIONS } from './formats/index.js';
import { LoadedLayers, type Loader, type SourceContext } from './loader.js';
import { fillPath, locatePath, reportMissing } from './locate-path.js';

/**
 * Reads `{base}.*`, then `{base}-{profile}.*` for each active profile, in any supported format.
 * It counts as missing only if none of those files exists.
 *
 * @example
 * profileLoader('config/application'); // application.yaml, then application-production.yaml
 */
export function profileLoader(base: string, options: DotenvLoaderOptions = {}): Loader {
  function readEachFormat(stem: string, context: SourceContext): Layer[] {
    const files = Object.keys(EXTENSIONS).flatMap(
      (extension) => locatePath(stem + extension, { optional: true }, context) ?? [],
    );
    if (files.length > 1) {
      const names = files.map(({ name }) => name).join(' and ');
      context.warn(`${names} are all read; where they differ, the last one wins`);
    }
    return files.map((file) => readLayer(file, options, context));
  }

  return {
    name: base,
    load(context) {
      const stem = fillPath(base, options, context);
      if (stem === undefined) return new LoadedLayers([]);
      const stems = [stem, ...context.profiles.map((profile) => `${stem}-${profile}`)];
      const layers = stems.flatMap((each) => readEachFormat(each, context));
      if (!layers.length) reportMissing(`${stem}.*`, options, context);
      return new LoadedLayers(layers);
    },
  };
}
