import { IsInt, Min } from 'class-validator';
// By path: bench/ is a package of its own, which the trial does not need installed.
import { loadConfig } from '../../dist/core.js';
import { etcdLoader } from '../../dist/remote.js';

/** No rule says that the two are equal: it would hide a torn read. */
export class Pair {
  left = 0;
  right = 0;
}
for (const field of ['left', 'right']) {
  IsInt()(Pair.prototype, field);
  Min(0)(Pair.prototype, field);
}

export function watchPair(etcdOptions, warn, ...moreLoaders) {
  const loaders = [etcdLoader({ ...etcdOptions, prefix: 'trial' }), ...moreLoaders];
  return loadConfig({ providers: [Pair], loaders, env: {}, watch: true, logger: { warn } });
}
