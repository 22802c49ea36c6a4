import { Layer } from '../../layers/layer.js';
import { plainTree } from '../../layers/plain-tree.js';
import type { SecretValue } from '../../secrets/secret-value.js';

/** Values for some of a class's fields. Text is converted as if a source had given it. */
export type ConfigValues<T> = {
  readonly [Key in keyof T]?: ConfigValue<T[Key]>;
};

type ConfigValue<T> = T extends SecretValue
  ? T | string
  : T extends readonly (infer Item)[]
    ? readonly ConfigValue<Item>[] | string
    : T extends Date | URL
      ? T | string
      : T extends ReadonlyMap<string, infer Item>
        ? T | Readonly<Record<string, ConfigValue<Item>>>
        : T extends object
          ? ConfigValues<T>
          : T extends string
            ? T
            : T | string;

/** A layer of values that are keyed by property name, placed under the class's prefix. */
export function valuesLayer(name: string, values: object, prefix: readonly string[]): Layer {
  const nested = prefix.reduceRight<object>((inner, level) => ({ [level]: inner }), { ...values });
  return new Layer(name, plainTree(nested), { kind: 'code', byField: true });
}
