// What class-transformer's decorators say of a class that has any.
import type * as ClassTransformer from 'class-transformer';
import {
  tablesOf,
  type Transformer,
  type TransformerMetadata,
  transformerStorage,
  type TransformerStorage,
} from './class-transformer.js';
import type { ConfigClass } from './config-class.js';
import type { FieldDescription } from './description.js';
import { tokenOf } from './registry.js';

const PLAIN_TO_CLASS = 0;

/** What the decorators say of each property that has one. */
export function transformerMetadataOf(
  lineage: readonly ConfigClass[],
): Map<string, TransformerMetadata> {
  const byKey = new Map<string, TransformerMetadata>();
  const storage = transformerStorage();
  if (!storage) return byKey;
  for (const byClass of tablesOf(storage)) {
    for (const key of lineage.flatMap((target) => [...(byClass.get(target)?.keys() ?? [])])) {
      if (key !== undefined)
        byKey.set(key, readProperty(storage, lineage[lineage.length - 1], key));
    }
  }
  return byKey;
}

function readProperty(
  storage: TransformerStorage,
  target: ConfigClass,
  key: string,
): TransformerMetadata {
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

/** Marks the fields that class-transformer would leave out of a class with `@Exclude()`. */
export function markUnexposed(target: ConfigClass, fields: FieldDescription[]): FieldDescription[] {
  if (!excludesAll(target) && !excludesAll(tokenOf(target))) return fields;
  return fields.map((field) => {
    const { evidence } = field;
    const isNamed = !evidence || evidence.transformer.exposed || evidence.own.key;
    return isNamed ? field : { ...field, isUnexposed: true };
  });
}

/** Whether `@Exclude()` is on the class itself, so that class-transformer sets only what has `@Expose()`. */
function excludesAll(target: ConfigClass): boolean {
  const found = transformerStorage();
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

/** Whether a `@Transform` or `@Expose` applies under the `transform` option's groups and version. */
export function isSelected(
  { since = -Infinity, until = Infinity, groups: own }: ClassTransformer.ExposeOptions = {},
  { groups = [], version }: ClassTransformer.ClassTransformOptions = {},
): boolean {
  if (version !== undefined && (version < since || version >= until)) return false;
  return !own?.length || own.some((group) => groups.includes(group));
}

export function selectedTransformers(
  { transformers }: FieldDescription,
  given?: ClassTransformer.ClassTransformOptions,
): Transformer[] {
  return transformers.filter(({ options }) => isSelected(options, given));
}
