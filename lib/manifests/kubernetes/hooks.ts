// Helm prints hooks among the objects of a release, though it creates them only around an event.
import type { Item } from '../yaml/item.js';

function runsOnlyAt(body: Item, events: RegExp): boolean {
  const listed = body.at('metadata', 'annotations', 'helm.sh/hook').string?.split(',');
  return listed?.every((event) => events.test(event.trim())) ?? false;
}

/** Only `helm test` creates it. */
export function isTestHook(body: Item): boolean {
  return runsOnlyAt(body, /^test(-success|-failure)?$/i);
}

/** Helm creates it before the release's own objects, though it prints it after them. */
export function isEarlyHook(body: Item): boolean {
  return runsOnlyAt(body, /^pre-(install|upgrade|rollback)$/i);
}
