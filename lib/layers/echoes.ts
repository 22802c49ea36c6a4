import type { Layer } from './layer.js';

/** The same object in every load of one store. */
interface StoreContext {
  readonly env: Readonly<Record<string, string | undefined>>;
}

/** For each store, since an echo stays in the environment after its line in the file is edited. */
const knownEchoes = new WeakMap<StoreContext, Map<string, string>>();

/**
 * `node --env-file` copies `URL=${HOST}/api` into the environment unexpanded, where it would
 * outrank its own expansion. This takes such echoes out of the layers, and gives their names.
 *
 * @param firstNew the first layer that has not been expanded yet
 */
export function dropEchoes(
  layers: readonly Layer[],
  firstNew: number,
  source: StoreContext,
): Set<string> {
  const { env } = source;
  const echoes = knownEchoes.get(source) ?? new Map<string, string>();
  knownEchoes.set(source, echoes);
  for (const { root, traits } of layers.slice(firstNew)) {
    if (!traits.expand || !traits.variables) continue;
    for (const { key, label = key, value } of root.children ?? []) {
      const isTemplate = typeof value === 'string' && value.includes('${');
      if (isTemplate && env[label] === value) echoes.set(label, value);
    }
  }
  const names = new Set([...echoes.keys()].filter((name) => env[name] === echoes.get(name)));
  for (const { root, traits } of names.size ? layers : []) {
    if (traits.kind !== 'environment') continue;
    root.children = root.children?.filter(({ key, label = key }) => !names.has(label));
  }
  return names;
}
