import { forEachLeaf, type Layer, spellTrail } from '../../layers/layer.js';
import { locate } from '../../layers/match.js';
import type { ConfigIssue } from '../../record/issue.js';

/**
 * A source that is gone, emptied or cut short still parses, and its fields would slip back to their
 * defaults. On a reload that is a fault of the source.
 *
 * @param byWatcher nobody asked for this reload, so it may have caught a writer at work
 */
export function findVanished(
  before: readonly Layer[],
  now: readonly Layer[],
  byWatcher: boolean,
): ConfigIssue[] {
  return before.flatMap((old): ConfigIssue | [] => {
    const { kind } = old.traits;
    const isGuarded = kind === 'file' || kind === 'stored' || (kind === 'code' && byWatcher);
    if (!isGuarded || !old.root.children?.length) return [];
    const next = now.find(({ name }) => name === old.name);
    const origin = old.name;
    if (!next?.root.children?.length) {
      const message = next ? 'has become empty' : 'is no longer there';
      return { origin, message, hint: 'bring it back, or restart to run without it' };
    }
    return byWatcher && kind === 'file' ? (findBadEdit(old, next) ?? []) : [];
  });
}

/** Keys that a file seems to have lost by accident. */
function findBadEdit(old: Layer, next: Layer): ConfigIssue | undefined {
  const brokenLine = findBrokenLine(old, next);
  if (brokenLine) {
    const message = 'has a new fault, and the file has lost a key';
    return { origin: locate(old.name, brokenLine), message, hint: 'mend the line or delete it' };
  }
  const isRewritten = next.traits.fileId === old.traits.fileId;
  if (!isRewritten || !isCutShort(keysOf(old), keysOf(next))) return undefined;
  const hint = 'if its last keys were removed on purpose, call reload() or restart';
  return { origin: old.name, message: 'ends earlier than before, and may be half written', hint };
}

/** dotenv skips a line that it cannot read, so a slip of the hand looks like a removed key. */
function findBrokenLine(old: Layer, next: Layer): number | undefined {
  const [before = [], now = []] = [old.traits.doubtfulLines, next.traits.doubtfulLines];
  if (now.length <= before.length) return undefined;
  const kept = new Set(keysOf(next));
  if (keysOf(old).every((key) => kept.has(key))) return undefined;
  return now.find((line) => !before.includes(line)) ?? now[0];
}

function keysOf(layer: Layer): string[] {
  const keys: string[] = [];
  forEachLeaf(layer.root, (node, trail) => {
    if (node.value != null && node.value !== '') keys.push(spellTrail(trail));
  });
  return keys;
}

/** Dropping the last item of a list is an everyday edit, and falls back to no default. */
function isCutShort(before: readonly string[], now: readonly string[]): boolean {
  if (!now.every((key, at) => key === before[at])) return false;
  const listOf = (key = ''): string | undefined => /^(.*?)\.\d+(\.|$)/.exec(key)?.[1];
  const lastList = listOf(now.at(-1));
  return before.slice(now.length).some((key) => !lastList || listOf(key) !== lastList);
}
