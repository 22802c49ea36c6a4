import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, relative } from 'node:path';
import { ConfigError } from '../../report/config-error.js';
import { discoverClasses, importModule } from '../../store/load/discover.js';
import { type Binding, planBindings } from '../../store/load/plan.js';
import { runAsync } from '../../store/load/run-steps.js';
import type { ConfigModuleOptions } from '../../store/options.js';
import { observeRegistrations, type Registration } from '../../store/registrations.js';
import { causeOf } from '../terminal/cause.js';
import { type Job, UsageError } from '../worker/protocol.js';
import { chooseOptions, type Guess } from './choose-options.js';
import { applyEnvFiles } from './env-files.js';

const TYPESCRIPT = /\.[cm]?tsx?$/;

/** What one `ConfigModule.register` call binds, and from where. */
export interface Root {
  readonly options: ConfigModuleOptions;
  readonly bindings: readonly Binding[];
}

/** All that importing tells of an app. */
export interface App {
  readonly roots: readonly Root[];
  readonly guessed?: Guess;
  /** A root module alone was named, under a compiler that drops imports which serve as types. */
  readonly mayMissClasses: boolean;
  /** A module loaded the configuration itself, and its import stopped there. */
  readonly failedLoad?: { readonly file: string; readonly error: ConfigError };
  /** Fills as the sources are read. */
  readonly warnings: ReadonlySet<string>;
}

/** @param begin is told each step, so that a crash can be put down to it */
export async function importApp(job: Job, begin: (activity: string) => void): Promise<App> {
  if (job.cwd) process.chdir(job.cwd);
  const withEnvFiles = applyEnvFiles(job.envFiles);
  const warnings = new Set<string>();
  const overrides: ConfigModuleOptions = {
    ...(job.cwd && { cwd: job.cwd }),
    ...(job.profiles && { profile: job.profiles }),
    logger: { warn: (message) => warnings.add(message) },
    watch: false,
    exitOnError: false,
    onError: undefined,
  };
  const calls: Registration[] = [];
  observeRegistrations((call) => {
    calls.push(call);
    if (!('options' in call)) return;
    // `preload` and `discover` get to work at once, with the app's own object.
    for (const [name, value] of Object.entries(overrides)) Reflect.set(call.options, name, value);
  });

  const modules: unknown[] = [];
  let failedLoad: App['failedLoad'];
  for (const path of job.files) {
    const file = relative(job.shellFolder, path);
    begin(`importing ${file}`);
    try {
      modules.push(await importModule(path));
    } catch (error) {
      if (!(error instanceof ConfigError)) throw importError(file, error);
      failedLoad ??= { file, error };
    }
  }

  const { candidates, guessed } = chooseOptions(calls, modules);
  const chosen = candidates.map((options) => withEnvFiles({ ...options, ...overrides }));
  begin('importing what the discover option names');
  for (const options of chosen) await discover(options);
  const features = calls.flatMap((call) => (call.call === 'forFeature' ? call.bindings : []));
  const roots = chosen.map((options) => ({ options, bindings: planBindings(options, features) }));
  if (!failedLoad && roots.every(({ bindings }) => !bindings.length)) throw noClassError(job);
  const mayMissClasses =
    job.files.length === 1 &&
    TYPESCRIPT.test(job.files[0]) &&
    /\btsx\b/.test(nodeFlags()) &&
    calls.some(({ call }) => call.startsWith('register')) &&
    chosen.some(({ discover, autoload = true }) => autoload && !discover);
  return { roots, guessed, mayMissClasses, failedLoad, warnings };
}

async function discover(options: ConfigModuleOptions): Promise<void> {
  try {
    await runAsync(discoverClasses(options));
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const [{ origin, message }] = error.issues;
    throw new UsageError(`${origin} ${causeOf(message)}`);
  }
}

function nodeFlags(): string {
  return [...process.execArgv, process.env.NODE_OPTIONS].join(' ');
}

function importError(file: string, error: unknown): UsageError {
  if (!TYPESCRIPT.test(file) || /--import|--require|loader|(^| )-r /.test(nodeFlags())) {
    return new UsageError(`${file} cannot be imported: ${causeOf(error)}`);
  }
  // Node cannot run decorators, and its own error does not say so.
  const { name, code } = Object(error) as NodeJS.ErrnoException;
  const cause = name === 'SyntaxError' || code ? '' : `: ${causeOf(error)}`;
  const hint = 'for TypeScript, add --import tsx or name the compiled file';
  return new UsageError(`${file} cannot be imported${cause}; ${hint}`);
}

function noClassError({ files, shellFolder }: Job): UsageError {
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
