export type Environment = Readonly<Record<string, string | undefined>>;

const byEnvironment = new WeakMap<object, Map<string, string>>();

/** What `populateEnv` wrote into an environment, in any store of this process. */
export function writtenTo(env: Environment): Map<string, string> {
  // Tests often put a copy in the place of `process.env`.
  const key = env === process.env ? process : env;
  const written = byEnvironment.get(key) ?? new Map<string, string>();
  byEnvironment.set(key, written);
  return written;
}

/** An environment without what `populateEnv` wrote, unless other code has changed that since. */
export function realVariables(env: Environment): Environment {
  const written = writtenTo(env);
  return written.size ? without(written, env) : env;
}

function without(written: ReadonlyMap<string, string>, env: Environment): Environment {
  const isReal = (name: string | symbol): boolean =>
    typeof name === 'symbol' || !written.has(name) || written.get(name) !== env[name];
  return new Proxy(env, {
    get: (_, name): unknown => (isReal(name) ? Reflect.get(env, name) : undefined),
    has: (_, name) => isReal(name) && name in env,
    ownKeys: () => Reflect.ownKeys(env).filter(isReal),
    getOwnPropertyDescriptor: (_, name) =>
      isReal(name) ? Reflect.getOwnPropertyDescriptor(env, name) : undefined,
  });
}
