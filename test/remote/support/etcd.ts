import { describe, it } from '@jest/globals';
import { afterTest } from './cleanup.js';
import { etcdVersion, startCluster } from './etcd-cluster.mjs';

export function describeWithEtcd(title: string, tests: () => void) {
  if (etcdVersion) return describe(title, tests);
  const absence = 'etcd is not installed (Debian: apt-get install etcd-server)';
  if (process.env.CI === 'true') {
    return it(title, () => Promise.reject(new Error(`${absence}, and CI=true requires it`)));
  }
  process.stderr.write(`Skipping "${title}": ${absence}\n`);
  return describe.skip(title, tests);
}

/** A cluster that is stopped when the test ends. */
export async function startEtcd(options?: Parameters<typeof startCluster>[0]) {
  const cluster = await startCluster(options);
  afterTest(cluster.stop);
  return { ...cluster, etcd: cluster.members[0] };
}
