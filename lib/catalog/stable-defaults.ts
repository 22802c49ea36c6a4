import { sep } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { lineageOf } from '../schema/metadata.js';
import type { Outline } from './rows.js';
import { onStandInMachine } from './stand-in-machine.js';

/**
 * Runs the initializers on two made-up machines. A default that differs between them comes from the
 * clock, chance or the host, and is reported as computed in place of a value.
 */
export function withStableDefaults(describe: () => Outline[]): Outline[] {
  const outlines = onStandInMachine(0, describe);
  markComputed(outlines, onStandInMachine(1, describe));
  return outlines;
}

function markComputed(outlines: readonly Outline[], twins: readonly Outline[]): void {
  outlines.forEach((outline, at) => {
    const { setting, children, repeats } = outline;
    const twin = twins.at(at);
    if (!isDeepStrictEqual(setting.default, twin?.setting.default) || hasLocalPath(outline)) {
      outline.setting = { ...setting, default: undefined, computed: true };
    }
    if (!repeats) markComputed(children, twin?.children ?? []);
  });
}

/** A path from `__dirname` or `process.cwd()`, as opposed to one that the class spells out. */
function hasLocalPath({ setting, owner }: Outline): boolean {
  const folder = process.cwd();
  const isLocal = (text: string): boolean => text === folder || text.includes(folder + sep);
  const isSpelledOut = (text: string): boolean => lineageOf(owner).join().includes(text);
  return textsIn(setting.default).some((text) => isLocal(text) && !isSpelledOut(text));
}

function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value ? Object.values(value).flatMap(textsIn) : [];
}
