import { fillPlaceholders } from '../layers/placeholders.js';
import { fromSource, SourceError } from '../layers/source-error.js';
import type { SourceContext } from './loader.js';
import { respellProfile } from './profile-spelling.js';

function nodeEnv(context: SourceContext): string | undefined {
  return context.env.NODE_ENV?.trim() || context.profiles.at(-1);
}

/** @param isOptional a variable that is not set then gives `undefined`, in place of an error */
export function fillVariables(
  template: string,
  isOptional: boolean,
  context: SourceContext,
): string | undefined {
  const lookUp = (name: string): string | undefined =>
    name === 'NODE_ENV' ? nodeEnv(context) : context.env[name];
  const unset = (name: string, state: string, why?: string): Error =>
    new SourceError(`needs \${${name}}, which is ${state}`, { hint: why || undefined });
  try {
    return fromSource(template, () => fillPlaceholders(template, lookUp, unset));
  } catch (error) {
    if (isOptional) return undefined;
    throw error;
  }
}

/** A path that was filled with the profile, as the disk spells it. */
export function respell(path: string, context: SourceContext): string | undefined {
  return respellProfile(path, nodeEnv(context) ?? '', context.cwd);
}
