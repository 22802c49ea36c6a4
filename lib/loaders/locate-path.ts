import type { Stats } from 'node:fs';
import { resolve } from 'node:path';
import { fromSource, SourceError } from '../layers/source-error.js';
import { onDemand } from '../on-demand.js';
import { type SourceContext, trackerOf } from './loader.js';
import { inspectPath } from './read-file.js';

const placeholders = onDemand<typeof import('../layers/placeholders.js')>(() =>
  require('../layers/placeholders.js'),
);

const profileSpelling = onDemand<typeof import('./profile-spelling.js')>(() =>
  require('./profile-spelling.js'),
);

export interface PresenceOptions {
  /** A missing file is an error. By default it is a warning. */
  readonly required?: boolean;
  /** A missing file passes in silence, also under `strict`. */
  readonly optional?: boolean;
}

export interface LocatedPath {
  /** The path as the user wrote it, with its variables filled in. */
  readonly name: string;
  readonly path: string;
  readonly stats: Stats;
}

/** Finds a path, which may hold `${VARIABLES}`. `undefined` if it is missing and may be. */
export function locatePath(
  template: string,
  options: PresenceOptions,
  context: SourceContext,
): LocatedPath | undefined {
  const name = fillPath(template, options, context);
  if (name === undefined) return undefined;
  let found = lookAt(name, context);
  if (!found && template.includes('${NODE_ENV')) {
    const respelt = profileSpelling().respellProfile(name, nodeEnv(context) ?? '', context.cwd);
    found = respelt === undefined ? undefined : lookAt(respelt, context);
  }
  if (!found) reportMissing(name, options, context);
  return found;
}

function lookAt(name: string, context: SourceContext): LocatedPath | undefined {
  const path = resolve(context.cwd, name);
  const stats = fromSource(name, () => inspectPath(path, trackerOf(context)));
  return stats && { name, path, stats };
}

function nodeEnv(context: SourceContext): string | undefined {
  return context.env.NODE_ENV?.trim() || context.profiles.at(-1);
}

export function fillPath(
  template: string,
  options: PresenceOptions,
  context: SourceContext,
): string | undefined {
  if (!template.includes('${')) return template;
  const lookUp = (name: string): string | undefined =>
    name === 'NODE_ENV' ? nodeEnv(context) : context.env[name];
  const unset = (name: string, state: string, why?: string): Error =>
    new SourceError(`needs \${${name}}, which is ${state}`, { hint: why || undefined });
  try {
    return fromSource(template, () => placeholders().fillPlaceholders(template, lookUp, unset));
  } catch (error) {
    if (options.optional && !options.required) return undefined;
    throw error;
  }
}

export function reportMissing(
  name: string,
  options: PresenceOptions,
  context: SourceContext,
): void {
  if (options.optional && !options.required) return;
  const hint = `looked for ${resolve(context.cwd, name)}`;
  if (options.required || context.strict) {
    throw Object.assign(new SourceError('does not exist', { hint }), { source: name });
  }
  context.warn(`${name} does not exist (${hint}); mark it optional if it may be absent`);
}
