import { type LoadedLayers, type Loader, type SourceContext, stateOf } from '../loader.js';
import { RemoteSource, type SourcePlan } from './remote-source.js';
import { spellWanted, type Wanted } from './selection.js';

/**
 * A loader for one kind of store. It may serve several apps, which share nothing.
 *
 * @param plan checks the options; it runs at the first load, so that a mistake joins the report
 */
export function remoteLoader(
  store: string,
  wanted: Wanted,
  plan: (context: SourceContext) => SourcePlan,
): Loader {
  const name = `${store} ${spellWanted(wanted)}`.trimEnd();
  const sources = new WeakMap<SourceContext, RemoteSource>();

  function sourceOf(context: SourceContext): RemoteSource {
    const source = sources.get(context) ?? new RemoteSource(name, plan(context), context);
    sources.set(context, source);
    return source;
  }

  return {
    name,
    async load(context) {
      const read = async (): Promise<LoadedLayers> => sourceOf(context).load();
      // A check of a deployment contacts no store unless it is told to.
      return stateOf(context)?.aroundRemote?.(name, read) ?? read();
    },
    watch: (changed, context) => sourceOf(context).watch(changed),
  };
}
