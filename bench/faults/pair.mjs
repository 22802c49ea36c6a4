import { IsInt, Min } from 'class-validator';
import { loadConfig } from 'classconf/core';
import { etcdLoader } from 'classconf/remote';

/** No rule says that the two are equal: it would hide a torn read. */
export class Pair {
  left = 0;
  right = 0;
}
for (const field of ['left', 'right']) {
  IsInt()(Pair.prototype, field);
  Min(0)(Pair.prototype, field);
}

export function watchPair(endpoints, warn, ...moreLoaders) {
  const loaders = [etcdLoader({ endpoints, prefix: 'trial' }), ...moreLoaders];
  return loadConfig({ providers: [Pair], loaders, env: {}, watch: true, logger: { warn } });
}
