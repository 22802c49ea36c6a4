import type { Stats } from 'node:fs';
import { resolve } from 'node:path';
import { fromSource, SourceError } from '../layers/source-error.js';
import { onDemand } from '../on-demand.js';
import { type SourceContext, trackerOf } from './loader.js';
import { inspectPath } from './read-file.js';

const placeholders = onDemand<typeof import('../layers/placeholders.js')>(() =>
  require('../layers/placeholders.js'),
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
  const path = resolve(context.cwd, name);
  const stats = fromSource(name, () => inspectPath(path, trackerOf(context)));
  if (stats) return { name, path, stats };
  reportMissing(name, options, context);
  return undefined;
}

export function fillPath(
  template: string,
  options: PresenceOptions,
  context: SourceContext,
): string | undefined {
  if (!template.includes('${')) return template;
  const lookUp = (name: string): string | undefined =>
    context.env[name] || (name === 'NODE_ENV' ? context.profiles.at(-1) : context.env[name]);
  const unset = (name: string): Error => new SourceError(`needs \${${name}}, which is not set`);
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
