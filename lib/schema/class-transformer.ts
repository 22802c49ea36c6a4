// Finds where class-transformer stores its metadata.
import type * as ClassTransformer from 'class-transformer';
import type { ConfigClass } from './config-class.js';
import { isUnloaded } from './loaded-modules.js';

export interface Transformer {
  readonly transformFn: (params: ClassTransformer.TransformFnParams) => unknown;
  readonly options?: ClassTransformer.TransformOptions;
}

/** What class-transformer's decorators say of one property. */
export interface TransformerMetadata {
  /** What `@Type` gives with no values to look at. */
  readonly type?: unknown;
  /** `@Type`'s function, if it looks at values. */
  readonly chooseType?: (help: ClassTransformer.TypeHelpOptions) => unknown;
  /** The annotation as `@Type` saw it, which a mapped type keeps. */
  readonly reflectedType?: unknown;
  readonly keepsDiscriminator?: boolean;
  readonly discriminator?: ClassTransformer.TypeOptions['discriminator'];
  readonly transformers: readonly Transformer[];
  readonly exposed?: ClassTransformer.ExposeOptions;
  readonly excluded?: boolean;
}

type ByProperty = Map<unknown, Map<string | undefined, unknown>>;

export interface TransformerStorage {
  readonly _typeMetadatas: ByProperty;
  readonly _transformMetadatas: ByProperty;
  readonly _exposeMetadatas: ByProperty;
  readonly _excludeMetadatas: ByProperty;
  findTypeMetadata(target: unknown, key: string): ClassTransformer.TypeMetadata | undefined;
  findTransformMetadatas(target: unknown, key: string, type: number): Transformer[];
  findExposeMetadata(target: unknown, key: string): ClassTransformer.ExposeMetadata | undefined;
  findExcludeMetadata(target: unknown, key: string): ClassTransformer.ExcludeMetadata | undefined;
}

type StorageModule = { defaultMetadataStorage: TransformerStorage };

let found: TransformerStorage | undefined;

/** If nothing has imported the package, no class has its decorators, and a start can skip it. */
export function transformerStorage(): TransformerStorage | undefined {
  if (found || isUnloaded('class-transformer', 'cjs/storage')) return found;
  const commonJs = (require('class-transformer/cjs/storage') as StorageModule)
    .defaultMetadataStorage;
  const isBundled = typeof module.filename !== 'string';
  return (found = isBundled ? storageInBundle(commonJs) : commonJs);
}

/**
 * The package has three builds, each with its own storage and none that exports it. Node loads the
 * CommonJS one. A bundler may have picked any, so there a probe shows which is in use.
 */
function storageInBundle(commonJs: TransformerStorage): TransformerStorage {
  class Probe {}
  (require('class-transformer') as typeof ClassTransformer).Expose()(Probe.prototype, 'probe');
  const isInUse = (storage: TransformerStorage): boolean => storage._exposeMetadatas.has(Probe);
  if (isInUse(commonJs)) return commonJs;
  const es5 = (require('class-transformer/esm5/storage') as StorageModule).defaultMetadataStorage;
  if (isInUse(es5)) return es5;
  return (require('class-transformer/esm2015/storage') as StorageModule).defaultMetadataStorage;
}

export function tablesOf(storage: TransformerStorage): ByProperty[] {
  return [
    storage._typeMetadatas,
    storage._transformMetadatas,
    storage._exposeMetadatas,
    storage._excludeMetadatas,
  ];
}

export function hasTransformerMetadata(lineage: readonly ConfigClass[]): boolean {
  const storage = transformerStorage();
  return !!storage && tablesOf(storage).some((table) => lineage.some(table.has, table));
}
