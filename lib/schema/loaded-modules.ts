type Modules = Record<string, { readonly exports: unknown } | undefined>;

interface NodeLoader {
  readonly _cache?: Modules;
  _resolveFilename(request: string, parent: unknown): string;
}

const loader = module.constructor as unknown as NodeLoader | undefined;

/** By file. Only Node's own loader is known to list all; jest, Bun, Deno and bundles have others. */
export function loadedModules(): Modules | undefined {
  const cache = loader?._cache;
  const isNode =
    cache?.[module.filename] === module && !process.versions.bun && !process.versions.deno;
  return isNode ? cache : undefined;
}

const files = new Map<string, string | undefined>();

/** Whether it is certain that nothing has loaded a file of a package, as this library would find it. */
export function isUnloaded(name: string, file: string): boolean {
  const modules = loadedModules();
  if (!modules) return false;
  const request = `${name}/${file}`;
  try {
    if (!files.has(request)) files.set(request, loader?._resolveFilename(request, module));
  } catch {
    files.set(request, undefined);
  }
  const path = files.get(request);
  // An app has thousands of modules, so they are searched only for a copy that is out of reach.
  return path ? !modules[path] : !Object.keys(modules).some((each) => each.includes(name));
}
