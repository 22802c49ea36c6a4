import { relative, resolve } from 'node:path';
import { dotenvLoader } from '../../loaders/file.js';
import { parseDotenv } from '../../loaders/formats/dotenv.js';
import type { Loader, SourceContext } from '../../loaders/loader.js';
import { defaultLoaders } from '../../loaders/run-loader.js';
import type { VariableOptions } from '../../loaders/variables.js';
import type { ConfigLoader, ConfigModuleOptions } from '../../store/options.js';
import { realVariables } from '../../store/variables/written.js';
import { readNamedFile } from '../terminal/read-input.js';
import { environmentLoadersIn } from './environment-loader.js';

/** The variables of the `--env-file` files; a later file wins. */
export function readEnvFiles(files: readonly string[]): Record<string, string> {
  const nodes = files.flatMap((file) => {
    const text = readNamedFile(file, `--env-file ${relative('.', file)}`);
    return parseDotenv(text, () => undefined).children ?? [];
  });
  return Object.fromEntries(nodes.map(({ key, value }) => [key, String(value)]));
}

/**
 * Makes the files stand for a deployment's environment, below the real one. They go into
 * `process.env`, where the profile, paths and app code look. They also become loaders beside the
 * environment's own, so that reports can name their lines.
 *
 * @returns the function that adds those loaders to an app's options
 */
export function applyEnvFiles(
  files: readonly string[],
): (options: ConfigModuleOptions) => ConfigModuleOptions {
  if (!files.length) return (options) => options;
  const variables = readEnvFiles(files);
  const added = new Map(Object.entries(variables).filter(([name]) => !(name in process.env)));
  for (const [name, value] of added) process.env[name] = value;

  return (options) => {
    const env = realVariables(options.env ?? process.env);
    const own = Object.fromEntries(
      Object.entries(env).filter(([name, value]) => added.get(name) !== value),
    );
    const fileLoaders = (style: VariableOptions = {}): Loader[] =>
      files.map((file) =>
        dotenvLoader(relative(resolve(options.cwd ?? '.'), file), { ...style, required: true }),
      );
    const given = options.loaders ?? defaultLoaders();
    const readers = environmentLoadersIn(given);
    const loaders = given.flatMap((each, at): ConfigLoader[] => {
      const reader = readers.find(({ index }) => index === at);
      if (!reader) return [each];
      const { loader, style, jsonParse } = reader;
      const load = (): object => loader.load({ env: own } as SourceContext);
      return [...fileLoaders({ ...style, jsonParse }), { name: loader.name, load }];
    });
    if (!readers.length) loaders.push(...fileLoaders());
    return { ...options, env: { ...variables, ...env }, loaders };
  };
}
