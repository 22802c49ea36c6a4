// The only file that knows how class-transformer stores its metadata.
import type * as ClassTransformer from 'class-transformer';
import type { ConfigClass } from './config-class.js';

const PLAIN_TO_CLASS = 0;

export interface Transformer {
  readonly transformFn: (params: ClassTransformer.TransformFnParams) => unknown;
  readonly options?: ClassTransformer.TransformOptions;
}

/** What class-transformer's decorators say of one property. */
export interface TransformerMetadata {
  readonly type?: unknown;
  readonly discriminator?: ClassTransformer.TypeOptions['discriminator'];
  readonly transformers: readonly Transformer[];
  readonly exposedAs?: string;
  readonly excluded?: boolean;
}

type ByProperty = Map<unknown, Map<string | undefined, unknown>>;

interface Storage {
  readonly _typeMetadatas: ByProperty;
  readonly _transformMetadatas: ByProperty;
  readonly _exposeMetadatas: ByProperty;
  readonly _excludeMetadatas: ByProperty;
  findTypeMetadata(target: unknown, key: string): ClassTransformer.TypeMetadata | undefined;
  findTransformMetadatas(target: unknown, key: string, type: number): Transformer[];
  findExposeMetadata(target: unknown, key: string): ClassTransformer.ExposeMetadata | undefined;
  findExcludeMetadata(target: unknown, key: string): ClassTransformer.ExcludeMetadata | undefined;
}

type StorageModule = { defaultMetadataStorage: Storage };

let found: Storage | undefined;

/**
 * The package has three builds, each with its own storage and none that exports it. Node loads the
 * CommonJS one. A bundler may have picked any, so there a probe shows which is in use.
 */
function findStorage(): Storage {
  const commonJs = (require('class-transformer/cjs/storage') as StorageModule)
    .defaultMetadataStorage;
  const isBundled = typeof module.filename !== 'string';
  if (!isBundled) return commonJs;

  class Probe {}
  (require('class-transformer') as typeof ClassTransformer).Expose()(Probe.prototype, 'probe');
  const isInUse = (storage: Storage): boolean => storage._exposeMetadatas.has(Probe);
  if (isInUse(commonJs)) return commonJs;
  const es5 = (require('class-transformer/esm5/storage') as StorageModule).defaultMetadataStorage;
  if (isInUse(es5)) return es5;
  return (require('class-transformer/esm2015/storage') as StorageModule).defaultMetadataStorage;
}

/** If nothing has imported the package, no class has its decorators, and a start can skip it. */
function isNotLoaded(): boolean {
  // Only Node's own loader is known to list all modules; jest, Bun, Deno and bundles have others.
  const cache = (module.constructor as { _cache?: Record<string, unknown> } | undefined)?._cache;
  if (cache?.[module.filename] !== module || process.versions.bun || process.versions.deno)
    return false;
  return !Object.keys(cache).some((file) => file.includes('class-transformer'));
}

/** What the decorators say of each property that has one. */
export function transformerMetadataOf(
  lineage: readonly ConfigClass[],
): Map<string, TransformerMetadata> {
  const byKey = new Map<string, TransformerMetadata>();
  if (!found && isNotLoaded()) return byKey;
  const storage = (found ??= findStorage());
  const { _typeMetadatas, _transformMetadatas, _exposeMetadatas, _excludeMetadatas } = storage;
  for (const byClass of [
    _typeMetadatas,
    _transformMetadatas,
    _exposeMetadatas,
    _excludeMetadatas,
  ]) {
    for (const key of lineage.flatMap((target) => [...(byClass.get(target)?.keys() ?? [])])) {
      if (key !== undefined)
        byKey.set(key, readProperty(storage, lineage[lineage.length - 1], key));
    }
  }
  return byKey;
}

function readProperty(storage: Storage, target: ConfigClass, key: string): TransformerMetadata {
  const typed = storage.findTypeMetadata(target, key);
  const exposed = storage.findExposeMetadata(target, key)?.options;
  const excluded = storage.findExcludeMetadata(target, key);
  return {
    type: typed?.typeFunction?.({ newObject: {}, object: {}, property: key }),
    discriminator: typed?.options?.discriminator,
    transformers: storage.findTransformMetadatas(target, key, PLAIN_TO_CLASS),
    exposedAs: exposed?.toPlainOnly ? undefined : exposed?.name,
    excluded: excluded && !excluded.options?.toPlainOnly,
  };
}

/** The transformers that apply under the `transform` option's groups and version. */
export function activeTransformers(
  transformers: readonly Transformer[],
  { groups = [], version }: ClassTransformer.ClassTransformOptions = {},
): Transformer[] {
  return transformers.filter(({ options = {} }) => {
    const { since = -Infinity, until = Infinity } = options;
    if (version !== undefined && (version < since || version >= until)) return false;
    return !options.groups?.length || options.groups.some((group) => groups.includes(group));
  });
}
