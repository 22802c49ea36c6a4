import { closest } from '../layers/suggest.js';
import type { Refusal } from './container.js';
import type { Item } from './yaml/item.js';

/**
 * What a map of a manifest may hold, as far as settings go. Newer platforms add fields, so one that
 * is merely unknown passes.
 */
export interface Shape {
  /** `a container` */
  readonly name: string;
  /** The fields that settings come from. A near miss or a repeat of one loses them. */
  readonly fields: readonly string[];
  /** Fields that belong at another level, or to another platform. */
  readonly foreign?: readonly string[];
  /** Tells a setting that has slipped out of its block. */
  readonly isStray?: (key: string) => boolean;
}

const INDENTATION = 'check the spelling and the indentation';

/** The misspelt, misplaced and repeated fields of a map. */
export function faultsOfShape(item: Item, shape: Shape): Refusal[] {
  const { name, fields, foreign = [], isStray } = shape;
  const faults: Refusal[] = [...new Set(item.repeated)]
    .filter((key) => fields.includes(key))
    .map((variable) => ({
      variable,
      origin: item.at(variable).origin,
      message: `is in ${name} twice, so the first is lost`,
      hint: variable === 'kind' ? 'put a line of --- between two objects' : 'merge the two',
    }));
  const message = `is not a field of ${name}, so it has no effect`;
  const candidates = fields.map((field) => [field, field] as const);
  for (const [key, { origin }] of item.entries) {
    if (fields.includes(key) || key.startsWith('x-')) continue;
    const meant = closest(key, candidates);
    if (meant) faults.push({ variable: key, origin, message, hint: `did you mean ${meant}?` });
    else if (foreign.includes(key)) {
      faults.push({ variable: key, origin, message, hint: INDENTATION });
    } else if (isStray?.(key)) {
      // It goes unnamed, since a line that has slipped out of a Secret may be a piece of its value.
      faults.push({ origin, message: `has a key that ${message}`, hint: INDENTATION });
    }
  }
  return faults;
}
