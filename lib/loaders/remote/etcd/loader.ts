import type { Loader } from '../../loader.js';
import { heartbeatOf, patienceOf } from '../options.js';
import { remoteLoader } from '../remote-loader.js';
import { select } from '../selection.js';
import { Cluster } from './cluster.js';
import type { EtcdLoaderOptions } from './options.js';
import { rangeOf, readRange } from './read-range.js';
import { etcdSettings } from './settings.js';
import { RangeWatch } from './watch-range.js';

/**
 * Reads the keys below a prefix, or one document, from etcd 3.4 or later.
 *
 * @example
 * etcdLoader({ endpoints: ['https://etcd-1:2379', 'https://etcd-2:2379'], prefix: 'shop' });
 */
export function etcdLoader(options: EtcdLoaderOptions): Loader {
  return remoteLoader('etcd', options, () => {
    const selection = select(options);
    const range = rangeOf(selection);
    const patience = patienceOf(options);
    const heartbeat = heartbeatOf(options);
    return {
      selection,
      timeout: patience.timeout,
      optional: options.optional,
      connect(context) {
        const cluster = new Cluster(etcdSettings(options, context), patience, context.cwd);
        const watch = new RangeWatch(cluster, range, heartbeat);
        return {
          serverCount: cluster.size,
          read: (call) => readRange(cluster, range, call),
          follow: (since, caller, report) => watch.follow(since, caller, report),
        };
      },
    };
  });
}
