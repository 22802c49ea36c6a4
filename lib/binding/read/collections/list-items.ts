import type { TreeNode } from '../../../layers/layer.js';
import { describeMatch, type Match, matchBelow } from '../../../layers/match.js';
import { literalPattern } from '../../../layers/names.js';
import { hasRoom, heap } from '../../../layers/room.js';
import { type ListType, sectionWithin } from '../../../schema/description.js';
import { hasEncryptedItems } from '../../../secrets/encryption/encryption.js';
import type { Reading } from '../reading.js';
import { parseEmbedded } from './structure.js';

const IPV6_ADDRESS = /^\[[\da-f.]*:[\da-f:.]*(%\w+)?\]/i;
const JSON_OBJECT = /^\{\s*"[^"]*"\s*:/;
/** Added to a whole list's distance, so that `NAME__0` outranks `NAME` in the same source. */
const WHOLE_LIST_DISTANCE = 100;
/** What a piece of text takes: its places in two lists, and its string unless that is one character. */
const BYTES_PER_PLACE = 16;
const BYTES_PER_STRING = 32;

/** The items of one list. A match is made only when it is asked for, as there may be millions. */
export interface Items {
  readonly length: number;
  readonly at: (index: number) => Match | undefined;
}

/** The items of a file's list, of a JSON array, or of text; `undefined`, and a problem, if it is none. */
export function itemsOf(
  reading: Reading,
  type: ListType,
  whole: Match,
  keys: readonly string[],
): Items | undefined {
  const distant = { ...whole, distance: whole.distance + WHOLE_LIST_DISTANCE };
  if (whole.node.isList) return childrenOf(distant);
  const node = hasEncryptedItems(whole.node.value) ? whole.node : reading.open(whole, keys);
  if (!node) return undefined;
  const partsOf = (length: number, nodeAt: (index: number) => TreeNode): Items => ({
    length,
    at: (index) => (index < length ? matchBelow(distant, nodeAt(index), true) : undefined),
  });
  if (typeof node.value !== 'string') return partsOf(1, () => ({ ...node, key: '0' }));

  const text = node.value.trim();
  if (text.startsWith('[') && !IPV6_ADDRESS.test(text)) {
    const list = parseEmbedded(reading, distant, text, keys);
    return list && childrenOf(list);
  }
  if (sectionWithin(type) && text) {
    const hint = 'write a JSON array, or indexed keys such as NAME__0__FIELD';
    return reading.bound.fail({ message: 'must be a list of sections', hint, match: whole, keys });
  }
  const pieces = cut(text, type.separator);
  if (JSON_OBJECT.test(text) && !keepsObjectsWhole(reading, type, whole, keys, pieces))
    return undefined;
  return partsOf(pieces.length, (index) => ({ key: String(index), value: pieces[index] }));
}

function childrenOf(list: Match): Items {
  const { children = [] } = list.node;
  return {
    length: children.length,
    at: (index) => children[index] && matchBelow(list, children[index]),
  };
}

/** Trims the pieces and drops the empty ones in place, to need one array only. */
function cut(text: string, separator: string | RegExp): string[] {
  if (!hasRoom(text.length, BYTES_PER_STRING)) heap().needHeap(bytesToSplit(text, separator));
  const pieces = text.split(separator);
  let length = 0;
  for (const piece of pieces) {
    const trimmed = piece.trim();
    if (trimmed) pieces[length++] = trimmed;
  }
  pieces.length = length;
  return pieces;
}

function bytesToSplit(text: string, separator: string | RegExp): number {
  const pattern =
    typeof separator === 'string'
      ? new RegExp(literalPattern(separator), 'g')
      : new RegExp(separator, `${separator.flags.replace(/[gy]/g, '')}g`);
  let [bytes, start] = [0, 0];
  for (const { index, 0: found } of text.matchAll(pattern)) {
    bytes += BYTES_PER_PLACE + (index - start > 1 ? BYTES_PER_STRING : 0);
    start = index + found.length;
  }
  return bytes;
}

/** Refuses text whose JSON objects the separator cuts apart, and warns of a lone object. */
function keepsObjectsWhole(
  reading: Reading,
  type: ListType,
  match: Match,
  keys: readonly string[],
  pieces: readonly string[],
): boolean {
  const hint = 'write a JSON array, or declare the field as a map or a nested class';
  if (pieces.length > 1 && pieces.some((piece) => JSON_OBJECT.test(piece) && !isJson(piece))) {
    reading.bound.fail({ message: 'must be a list, but is a JSON object', hint, match, keys });
    return false;
  }
  if (pieces.length === 1 && type.separator === ',' && match.rank >= 0 && !reading.bound.verbatim) {
    reading.warn(
      `${describeMatch(match)} is a JSON object, and is taken as the one item of the list ${reading.pathAt(keys)}; ${hint}`,
    );
  }
  return true;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
