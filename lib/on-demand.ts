/**
 * Puts off loading a module until its first use, because compiling code costs a start more than
 * running it. The build gives each module that is named in a `require` a file of its own.
 */
export function onDemand<Module>(load: () => unknown): () => Module {
  let loaded: Module | undefined;
  return () => (loaded ??= load() as Module);
}
