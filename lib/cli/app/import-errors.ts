import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, relative } from 'node:path';
import type { Deployment } from '../deployment/deployment.js';
import { causeOf } from '../terminal/cause.js';
import { type Job, UsageError } from '../worker/protocol.js';

export const TYPESCRIPT = /\.[cm]?tsx?$/;

/** Taken early, since a deployment's variables replace this machine's. */
export const NODE_FLAGS = [...process.execArgv, process.env.NODE_OPTIONS].join(' ');

export function importError(file: string, error: unknown): UsageError {
  if (!TYPESCRIPT.test(file) || /--import|--require|loader|(^| )-r /.test(NODE_FLAGS)) {
    return new UsageError(`${file} cannot be imported: ${causeOf(error)}`);
  }
  // Node cannot run decorators, and its own error does not say so.
  const { name, code } = Object(error) as NodeJS.ErrnoException;
  const cause = name === 'SyntaxError' || code ? '' : `: ${causeOf(error)}`;
  const hint = 'for TypeScript, add --import tsx or name the compiled file';
  return new UsageError(`${file} cannot be imported${cause}; ${hint}`);
}

export function noClassError({ files, shellFolder }: Job): UsageError {
  const where = files.length === 1 ? relative(shellFolder, files[0]) : `${files.length} modules`;
  const hint = usesOtherCopy(files[0])
    ? 'the app has its own copy of classconf; run that one, with npx classconf'
    : 'name the root module, or the files with @Configuration classes';
  return new UsageError(`found no configuration class in ${where}; ${hint}`);
}

/** Another copy has its own class registry, which this one cannot see. */
function usesOtherCopy(file: string): boolean {
  try {
    return dirname(createRequire(file).resolve('classconf/core')) !== realpathSync(__dirname);
  } catch {
    return false;
  }
}

/** Code that uses a value as it is imported may have failed for want of the real one. */
export function withUnknownsHint(error: UsageError, deployment?: Deployment): UsageError {
  if (!deployment) return error;
  const values = [...deployment.variables.values()].filter(({ implicit }) => !implicit);
  const sources = new Set([
    ...values.flatMap(({ unknown }) => unknown ?? []),
    ...deployment.unknownSources.map(({ name }) => name),
  ]);
  if (!sources.size) return error;
  return new UsageError(
    `${error.message}; it may need a value from ${[...sources].join(' or ')}, which only the ` +
      'platform knows; add a manifest that gives example values',
  );
}
