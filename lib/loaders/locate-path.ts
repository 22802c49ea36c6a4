import type { Stats } from 'node:fs';
import { resolve } from 'node:path';
import { fromSource, SourceError } from '../layers/source-error.js';
import { onDemand } from '../on-demand.js';
import { type SourceContext, trackerOf } from './loader.js';
import { inspectPath } from './read-file.js';

const variables = onDemand<typeof import('./path-variables.js')>(() =>
  require('./path-variables.js'),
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
    const respelt = variables().respell(name, context);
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

export function fillPath(
  template: string,
  options: PresenceOptions,
  context: SourceContext,
): string | undefined {
  return template.includes('${')
    ? variables().fillVariables(template, isOptional(options), context)
    : template;
}

function isOptional({ optional, required }: PresenceOptions): boolean {
  return Boolean(optional && !required);
}

export function reportMissing(
  name: string,
  options: PresenceOptions,
  context: SourceContext,
): void {
  if (isOptional(options)) return;
  const hint = `looked for ${resolve(context.cwd, name)}`;
  if (options.required || context.strict) {
    throw Object.assign(new SourceError('does not exist', { hint }), { source: name });
  }
  context.warn(`${name} does not exist (${hint}); mark it optional if it may be absent`);
}
