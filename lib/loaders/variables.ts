import type { LayerTraits, VariableStyle } from '../layers/layer.js';

export interface VariableOptions {
  /** What joins the levels of a name. `__`, `.` and a single `_` always do. */
  readonly separator?: string;
  /** Reads only the variables that start with this, and drops it: `APP` reads `APP_PORT` as `port`. */
  readonly prefix?: string;
  /** Where nothing tells a field's type, reads `5000` or `true` as JSON. Default `true`. */
  readonly jsonParse?: boolean;
  /** Makes `NAME=` count as not set for every type, text too. Default `false`. */
  readonly ignoreEmpty?: boolean;
}

export function variableTraits(
  options: VariableOptions,
): Pick<LayerTraits, 'jsonParse' | 'ignoreEmpty'> & { variables: VariableStyle } {
  const { prefix = '', separator, jsonParse = true, ignoreEmpty } = options;
  const ended = prefix && /[a-z\d]$/i.test(prefix) ? `${prefix}_` : prefix;
  return { variables: { prefix: ended, separator: separator || '__' }, jsonParse, ignoreEmpty };
}

/** A variable's name as a key of the tree; `undefined` if it lacks the prefix. */
export function keyOfVariable(name: string, style: VariableStyle): string | undefined {
  const { prefix, separator } = style;
  if (prefix && name.slice(0, prefix.length).toUpperCase() !== prefix.toUpperCase()) {
    return undefined;
  }
  const key = prefix ? name.slice(prefix.length) : name;
  return separator === '__' || separator === '_' ? key : key.replaceAll(separator, '__');
}
