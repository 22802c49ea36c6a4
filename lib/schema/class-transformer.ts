// The only file that knows how class-transformer stores its metadata.
import type * as ClassTransformer from 'class-transformer';
import type { ConfigClass } from './config-class.js';
import { moduleFinder } from './loaded-modules.js';

const PLAIN_TO_CLASS = 0;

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

const loadedPackage = moduleFinder(/class-transformer/);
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

/** Whether `@Exclude()` is on the class itself, so that class-transformer sets only what has `@Expose()`. */
export function excludesAll(target: ConfigClass): boolean {
  const excluded = found?._excludeMetadatas.get(target)?.get(undefined);
  if (!excluded || found?._exposeMetadatas.get(target)?.has(undefined)) return false;
  return appliesToClass((excluded as ClassTransformer.ExcludeMetadata).options);
}

function appliesToClass({
  toPlainOnly,
  toClassOnly,
}: ClassTransformer.ExcludeOptions = {}): boolean {
  return !toPlainOnly || toClassOnly === true;
}

/** What the decorators say of each property that has one. */
export function transformerMetadataOf(
  lineage: readonly ConfigClass[],
): Map<string, TransformerMetadata> {
  const byKey = new Map<string, TransformerMetadata>();
  // If nothing has imported the package, no class has its decorators, and a start can skip it.
  if (!found && loadedPackage() === null) return byKey;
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
    ...(typed && typeOf(typed, key)),
    reflectedType: typed?.reflectedType,
    discriminator: typed?.options?.discriminator,
    keepsDiscriminator: typed?.options?.keepDiscriminatorProperty,
    transformers: storage.findTransformMetadatas(target, key, PLAIN_TO_CLASS),
    exposed: exposed && appliesToClass(exposed) ? exposed : undefined,
    excluded: excluded && appliesToClass(excluded.options),
  };
}

/** Calls `@Type`'s function with no values, and sees whether it asks for any. */
function typeOf(
  { typeFunction, options }: ClassTransformer.TypeMetadata,
  property: string,
): Pick<TransformerMetadata, 'type' | 'chooseType'> {
  if (!typeFunction) return { type: options?.discriminator && Object };
  let chooseType: TransformerMetadata['chooseType'];
  const ask = (): object => ((chooseType = typeFunction), {});
  const help = {
    property,
    get object() {
      return ask();
    },
    get newObject() {
      return ask();
    },
  };
  try {
    const type = typeFunction(help);
    return { type, chooseType };
  } catch (error) {
    if (!chooseType) throw error;
    return { chooseType };
  }
}

/** Whether a `@Transform` or `@Expose` applies under the `transform` option's groups and version. */
export function isSelected(
  { since = -Infinity, until = Infinity, groups: own }: ClassTransformer.ExposeOptions = {},
  { groups = [], version }: ClassTransformer.ClassTransformOptions = {},
): boolean {
  if (version !== undefined && (version < since || version >= until)) return false;
  return !own?.length || own.some((group) => groups.includes(group));
}
