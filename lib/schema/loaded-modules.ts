type Modules = Record<string, { readonly exports: unknown }>;

/** Every module loaded so far, by file. `undefined` where that cannot be known. */
export function loadedModules(): Modules | undefined {
  // Only Node's own loader is known to list all modules; jest, Bun, Deno and bundles have others.
  const cache = (module.constructor as { _cache?: Modules } | undefined)?._cache;
  const isNodes = cache?.[module.filename] === module;
  return isNodes && !process.versions.bun && !process.versions.deno ? cache : undefined;
}
