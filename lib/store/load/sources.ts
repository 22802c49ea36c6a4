import { Pending, type Steps } from '../../binding/steps.js';
import type { Layer } from '../../layers/layer.js';
import { locate } from '../../layers/match.js';
import { SourceError } from '../../layers/source-error.js';
import { layersOf, type NamedLoader, toLoader } from '../../loaders/run-loader.js';
import { type ConfigIssue, withoutUndefined } from '../../record/issue.js';
import { describeThrown, type Scrub } from '../../secrets/hide/mask.js';
import type { LoaderContext } from '../options.js';
import { rehearsal } from '../rehearsal.js';

/** A loader in one store, with what it gave in the last good load. */
export interface Source {
  readonly loader: NamedLoader;
  layers?: readonly Layer[];
}

/** An issue whose text can be written only once the load's secrets are known. */
type DeferredIssue = (scrub: Scrub) => ConfigIssue;

export interface Fetched {
  readonly layers: Map<Source, readonly Layer[]>;
  readonly failures: Map<Source, DeferredIssue>;
}

export function toSources(loaders: readonly unknown[] = []): Source[] {
  return loaders.map((given, index) => ({ loader: toLoader(given, index) }));
}

/** Runs loaders all at once. One that fails does not stop the others. */
export function* fetchSources(sources: readonly Source[], context: LoaderContext): Steps<Fetched> {
  const fetched: Fetched = { layers: new Map(), failures: new Map() };
  const pending = new Pending();
  for (const source of sources) {
    const { loader } = source;
    pending.run(
      () => loader.name,
      () => (rehearsal.current ? rehearsal.current.load(loader, context) : loader.load(context)),
      (result) => fetched.layers.set(source, layersOf(result, loader.name)),
      (error) => fetched.failures.set(source, (scrub) => sourceIssue(error, loader.name, scrub)),
    );
  }
  yield* pending.wait();
  return fetched;
}

function sourceIssue(error: unknown, name: string, scrub: Scrub): ConfigIssue {
  if (!(error instanceof SourceError)) {
    return { origin: name, message: `failed: ${scrub(describeThrown(error))}` };
  }
  const { message, source = name, details } = error;
  return withoutUndefined({ origin: locate(source, details.line), message, hint: details.hint });
}
