import { needHeap } from '../../../layers/heap.js';
import type { TreeNode } from '../../../layers/layer.js';
import type { Match } from '../../../layers/match.js';
import { SHORT_LIST } from '../../../layers/room.js';
import { Problem } from '../../../record/problem.js';
import { type FieldType, isScalar, type ListType, typeAt } from '../../../schema/description.js';
import { isEncrypted } from '../../../secrets/encryption/encryption.js';
import { convert } from '../../convert/scalars.js';
import { asLoaded, guess } from '../../convert/untyped.js';
import { isTooManyProblems, UNLISTED_PROBLEMS } from '../../problem-limit.js';
import type { Items } from './list-items.js';
import { checkItemRoom, hasManyRecords, needResultRoom } from './reading-room.js';
import { isBlank, type Reading } from '../reading.js';
import { mayGuess, warnOfGuess } from './untyped.js';

interface LongList {
  readonly items: Items;
  /** With the items that indexed keys add. */
  readonly length: number;
  readonly patchesAt: ReadonlyMap<number, unknown>;
  readonly keys: readonly string[];
  /** Reads an item in full, and records its source. */
  readonly readItem: (index: number) => unknown;
}

/** What a place in the result takes, with the copy that V8 makes when the kind of item changes. */
const BYTES_PER_ITEM = 16;
const BYTES_PER_SET_ITEM = 60;
/** A list of objects is searched for secrets through a copy of its entries. */
const BYTES_PER_ENTRY = 100;

/** Text that has to be looked at more closely: JSON, or a PEM text. */
const MAY_BE_MORE = /^\s*([[{]|-----)/;

/**
 * Reads a list of more than a thousand items, or one of very many lists. Past the first, a plain
 * scalar that converts leaves no record, which would take some thirty times the memory of the item.
 */
export function readLongList(reading: Reading, type: ListType, list: LongList): unknown[] {
  const { items, length, patchesAt, keys, readItem } = list;
  const { bound, context } = reading;
  const { findings } = context;
  if (!keys.length) bound.findItemSource = items.at;
  needHeap(length * BYTES_PER_ITEM);
  const values = new Array<unknown>(length);
  const recorded = hasManyRecords(reading) ? 0 : SHORT_LIST;
  let isGuessed = false;
  for (let index = 0; index < length; index++) {
    checkItemRoom(reading);
    if (isTooManyProblems(bound.problems.length + (bound.misfits?.length ?? 0))) {
      bound.fail({ message: UNLISTED_PROBLEMS, match: bound.source, keys });
      return values.slice(0, index);
    }
    const match = index < recorded || patchesAt.has(index) ? undefined : items.at(index);
    const isPlain =
      match &&
      isPlainScalar(match.node) &&
      !findings.failed.has(match.node) &&
      !findings.isSecret(match.node);
    const itemType = typeAt(type, index);
    const value = isPlain ? convertPlain(reading, itemType, match) : undefined;
    values[index] = value ?? readItem(index);
    if (!match || value === undefined) continue;
    if (!match.embedded) findings.used.add(match.node);
    isGuessed ||=
      itemType.kind === 'unknown' &&
      typeof value !== typeof match.node.value &&
      typeof value !== 'string';
  }
  const isSearched =
    type.asSet || (!bound.sections.length && values.some((item) => typeof item === 'object'));
  const bytesEach = (type.asSet ? BYTES_PER_SET_ITEM : 0) + (isSearched ? BYTES_PER_ENTRY : 0);
  if (length > SHORT_LIST) needResultRoom(reading, length * bytesEach);
  if (isGuessed) warnOfGuess(reading);
  return values;
}

function isPlainScalar(node: TreeNode): boolean {
  const { value } = node;
  if (node.children || node.embeds || node.problem || node.unknown) return false;
  if (typeof value !== 'string') return typeof value === 'number' || typeof value === 'boolean';
  return !isBlank(node) && !MAY_BE_MORE.test(value) && !isEncrypted(value);
}

/** `undefined` if the item has to be read in full. */
function convertPlain(reading: Reading, type: FieldType, match: Match): unknown {
  const { node } = match;
  if (type.kind === 'unknown' && !type.className)
    return typeof node.value === 'string' && mayGuess(reading, match)
      ? guess(node.value)
      : asLoaded(node);
  const value = isScalar(type) ? convert(type, node) : undefined;
  return value instanceof Problem ? undefined : value;
}
