import type { TreeNode } from '../../layers/layer.js';
import { MAX_LIST_INDEX } from '../../layers/limits.js';
import { advance, type Match, matchBelow } from '../../layers/match.js';
import { entriesOf } from '../../layers/plain-tree.js';
import { Scope } from '../../layers/scope.js';
import { isScalar, type ListType, sectionWithin } from '../../schema/description.js';
import { isEncrypted } from '../../secrets/encryption/encryption.js';
import type { Reader, Reading } from './reading.js';
import { parseEmbedded } from './structure.js';

const INDEX = /^(\d+)(?:(__|_|\.)(.*))?$/s;
const IPV6_ADDRESS = /^\[[\da-f.]*:[\da-f:.]*(%\w+)?\]/i;
/** Added to a whole list's distance, so that `NAME__0` outranks `NAME` in the same source. */
const WHOLE_LIST_DISTANCE = 100;

interface Patch {
  readonly index: number;
  readonly match: Match;
}

/** The highest whole list, patched by the indexed keys of that source and those above it. */
export const readList: Reader<ListType> = (reading, type, { scope, base, keys }) => {
  const lists = scope.ends.filter(({ node }) => node.isList || node.value != null);
  for (const { node } of scope.ends) if (!node.children) reading.context.findings.used.add(node);
  const whole = reading.pick(lists, keys);
  const patches = patchesIn(reading, type, scope, keys).filter(({ match }) => {
    const isReplaced = whole !== undefined && match.rank < whole.rank;
    if (isReplaced) reading.override(match, whole, keys);
    return !isReplaced;
  });
  const defaults = (!whole && entriesOf(base)) || [];
  if (!whole && !patches.length && !(defaults.length && sectionWithin(type))) return undefined;

  const items = whole ? itemsOf(reading, type, whole, keys) : defaults.map(() => undefined);
  if (!items) return undefined;
  const places = items.map((item): Match[] => (item ? [item] : []));
  for (const { index, match } of patches.sort((a, b) => a.index - b.index)) {
    if (index > places.length) {
      const message = `has a gap: there is an item ${index}, but no item ${places.length}`;
      return reading.bound.fail({ message, hint: 'number the items from 0 up', match, keys });
    }
    (places[index] ??= []).push(match);
  }

  const values = places.map((matches, index) => {
    const slot = {
      scope: new Scope(matches),
      base: defaults[index]?.[1],
      keys: [...keys, String(index)],
    };
    const value = reading.read(reading, type.item, slot) ?? slot.base;
    if (value !== undefined || reading.bound.failed) return value;
    if (type.item.kind === 'unknown') return null;
    if (reading.bound.misfits) return undefined;
    return reading.bound.fail({ message: 'is empty', match: matches.at(-1), keys: slot.keys });
  });
  return type.asSet ? new Set(values) : values;
};

function patchesIn(
  reading: Reading,
  type: ListType,
  scope: Scope,
  keys: readonly string[],
): Patch[] {
  const patches: Patch[] = [];
  const hasKeys = !isScalar(type.item);
  const add = (match: Match, key: string): boolean => {
    const [, digits, joiner = '', rest = ''] = INDEX.exec(key) ?? [];
    if (!digits || (rest && !hasKeys)) return false;
    const index = Number(digits);
    if (index <= MAX_LIST_INDEX) {
      patches.push({ index, match: advance(match, rest, joiner as Match['joiner']) });
    } else {
      reading.markUsed(match.node);
      reading.bound.fail({ message: 'has an index past the limit of 10,000', match, keys });
    }
    return true;
  };

  for (const match of scope.matches) {
    const { rest, joiner, node } = match;
    const fits = rest
      ? add(match, rest) || joiner === '_'
      : node.isList ||
        (node.children ?? []).every((child) => add(matchBelow(match, child), child.key));
    if (!fits) reading.misfit(match, keys, 'must be a list, but has named keys');
  }
  return patches;
}

function itemsOf(
  reading: Reading,
  type: ListType,
  whole: Match,
  keys: readonly string[],
): Match[] | undefined {
  const distant = { ...whole, distance: whole.distance + WHOLE_LIST_DISTANCE };
  if (whole.node.isList) return childrenOf(distant);
  // `ENC(a), ENC(b)` is a list of encrypted items, not one encrypted list.
  const { value } = whole.node;
  const hasEncryptedItems = isEncrypted(value) && value.indexOf(')') < value.trimEnd().length - 1;
  const node = hasEncryptedItems ? whole.node : reading.open(whole, keys);
  if (!node) return undefined;
  const part = (item: TreeNode): Match => matchBelow(distant, item, true);
  if (typeof node.value !== 'string') return [part({ ...node, key: '0' })];

  const text = node.value.trim();
  if (text.startsWith('[') && !IPV6_ADDRESS.test(text)) {
    const list = parseEmbedded(reading, distant, text, keys);
    return list && childrenOf(list);
  }
  if (sectionWithin(type) && text) {
    const hint = 'write a JSON array, or indexed keys such as NAME__0__FIELD';
    return reading.bound.fail({ message: 'must be a list of sections', hint, match: whole, keys });
  }
  const pieces = text.split(type.separator).map((piece) => piece.trim());
  return pieces.filter(Boolean).map((value, index) => part({ key: String(index), value }));
}

function childrenOf(list: Match): Match[] {
  return (list.node.children ?? []).map((child) => matchBelow(list, child));
}
