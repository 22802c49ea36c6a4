import { BoundField, type Instance } from '../../record/bound-field.js';
import type { FieldDescription, FieldName } from '../../schema/description.js';
import { Reading } from './reading.js';

/** Starts the reading of one field of the instance at `keys` inside the holder's value. */
export function startField(
  holding: Reading,
  keys: readonly string[],
  instance: Instance,
  field: FieldDescription,
): Reading {
  const { context, root, bound: holder } = holding;
  const main = field.names[0] as FieldName | undefined;
  const path = below(holder.path, keys, field.key);
  const isNamedByPath =
    holder.levels === holder.path && main?.levels.length === 1 && main.levels[0] === field.key;
  const levels = main?.absolute
    ? main.levels
    : isNamedByPath
      ? path
      : holder.levels.concat(keys, main?.levels ?? field.key);
  const isSecret =
    holder.secret ||
    field.secret === true ||
    context.isSensitive(path) ||
    context.isSensitive(levels);
  const bound = new BoundField(field, path, levels, context.findings, isSecret);
  bound.verbatim = holder.verbatim || field.verbatim === true;
  return new Reading(context, root, bound, instance, holding.read);
}

/** Most fields are at most one level down, where a literal is several times faster than `concat`. */
function below(path: readonly string[], keys: readonly string[], key: string): string[] {
  if (keys.length || path.length > 1) return path.concat(keys, key);
  return path.length ? [path[0], key] : [key];
}
