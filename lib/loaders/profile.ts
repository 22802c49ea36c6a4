import type { Layer } from '../layers/layer.js';
import { type DotenvLoaderOptions, readLayer } from './file.js';
import { EXTENSIONS } from './formats/index.js';
import { LoadedLayers, type Loader, type SourceContext } from './loader.js';
import { fillPath, locatePath, profileSpelling, reportMissing } from './locate-path.js';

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

  function readProfile(stem: string, profile: string, context: SourceContext): Layer[] {
    const exact = `${stem}-${profile}`;
    const layers = readEachFormat(exact, context);
    if (layers.length) return layers;
    const endings = Object.keys(EXTENSIONS);
    const respelt = profileSpelling().respellProfile(exact, profile, context.cwd, endings);
    return respelt === undefined ? [] : readEachFormat(respelt, context);
  }

  return {
    name: base,
    load(context) {
      const stem = fillPath(base, options, context);
      if (stem === undefined) return new LoadedLayers([]);
      const layers = [
        ...readEachFormat(stem, context),
        ...context.profiles.flatMap((profile) => readProfile(stem, profile, context)),
      ];
      if (!layers.length) reportMissing(`${stem}.*`, options, context);
      return new LoadedLayers(layers);
    },
  };
}
