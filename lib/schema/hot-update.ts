import type { ConfigClass } from './config-class.js';
import { fieldMetadataOf, rulesOf } from './inheritance.js';
import { lineageOf } from './metadata.js';

/** A frame of webpack's runtime while it applies an update, or of the update's own file. */
const HOT_FRAME = /\b(?:internalApply|hotApply)\b|\.hot-update\.[cm]?js\b/;

/** The classes that the update under way has defined. They cannot replace each other. */
const justDefined = new Set<ConfigClass>();

/**
 * The class that `target` is a new version of, if webpack is applying a hot update. Nothing tells
 * which file a bundled class came from, so it is the namesake that resembles it most.
 *
 * @param roleOf what a class is registered as: its prefix, or its profiles
 */
export function earlierVersion(
  target: ConfigClass,
  namesakes: Iterable<ConfigClass>,
  roleOf: (each: ConfigClass) => string,
): ConfigClass | undefined {
  if (!HOT_FRAME.test(wholeStack())) return undefined;
  if (!justDefined.size) queueMicrotask(() => justDefined.clear());
  justDefined.add(target);

  const keys = decoratedKeys(target);
  let best: { version?: ConfigClass; likeness: number } = { likeness: 0 };
  for (const version of namesakes) {
    if (justDefined.has(version)) continue;
    const theirs = decoratedKeys(version);
    const shared = [...theirs].filter((key) => keys.has(key)).length;
    const overlap = shared / Math.max(keys.size, theirs.size, 1);
    // Under another prefix, only the very same fields show that it is the same class.
    const likeness = roleOf(version) === roleOf(target) ? 2 + overlap : Math.floor(overlap);
    if (likeness > best.likeness) best = { version, likeness };
  }
  return best.version;
}

/** Read from the metadata, because no constructor may run at import time. */
function decoratedKeys(target: ConfigClass): Set<string> {
  const lineage = lineageOf(target);
  return new Set([...rulesOf(lineage).keys(), ...fieldMetadataOf(lineage).keys()]);
}

function wholeStack(): string {
  const { stackTraceLimit, prepareStackTrace } = Error;
  // A source map hook would be slow here, and would hide the names of webpack's files.
  Object.assign(Error, { stackTraceLimit: Infinity, prepareStackTrace: undefined });
  try {
    return String(new Error().stack);
  } finally {
    Object.assign(Error, { stackTraceLimit, prepareStackTrace });
  }
}
