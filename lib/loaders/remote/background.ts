import { AsyncLocalStorage } from 'node:async_hooks';
import type { SourceContext } from '../loader.js';

// A reload that somebody awaits has to keep the process alive, and one that a watcher set off must
// not. A loader is not told which it serves, so the mark travels with the async context, which
// also carries it into the store's retries and into the other remote loaders of that reload.
const origin = new AsyncLocalStorage<SourceContext>();

export function reloadInBackground(context: SourceContext, changed: () => void): void {
  origin.run(context, changed);
}

export function isBackgroundReload(context: SourceContext): boolean {
  return origin.getStore() === context;
}
