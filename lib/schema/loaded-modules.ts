type Modules = Record<string, { readonly exports: unknown }>;

/**
 * Makes a function that finds a loaded module by its file. It gives `null` if none is loaded, and
 * `undefined` where that cannot be known.
 */
export function moduleFinder(file: RegExp): () => Modules[string] | null | undefined {
  let last: string | undefined;
  return () => {
    // Only Node's own loader is known to list all modules; jest, Bun, Deno and bundles have others.
    const cache = (module.constructor as { _cache?: Modules } | undefined)?._cache;
    if (cache?.[module.filename] !== module || process.versions.bun || process.versions.deno)
      return undefined;
    // An app has thousands of modules and this is asked for each class, so only new ones are tested.
    const files = Object.keys(cache);
    const found = files.slice(files.lastIndexOf(last ?? '') + 1).find((each) => file.test(each));
    if (!found) last = files.at(-1);
    return found ? cache[found] : null;
  };
}
