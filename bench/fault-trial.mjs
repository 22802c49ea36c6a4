// Twenty stores watch a three-member etcd cluster while it is written to and damaged.
// Run it with `npm run bench:faults`; `-- idle` runs only the idle watch.
// It exits with 1 if a requirement is not met.
import { cpus, loadavg, totalmem } from 'node:os';
import { etcdVersion, startCluster } from '../test/remote/support/etcd-cluster.mjs';
import { startApp } from './faults/app-process.mjs';
import { watchIdly } from './faults/idle-watch.mjs';
import { latenciesOf, percentile } from './faults/latency.mjs';
import { pairOf, writeWithFaults } from './faults/writer.mjs';

const STORES = 20;
const TRANSACTIONS = 200;
const RELOADS = 10_000;
const P95_LIMIT_MS = 250;
const HEAP_LIMIT_MB = 5;
const UNRELATED_WRITES = 200_000;
const SLOWEST_PUT_LIMIT_MS = 100;

function check(isMet, text) {
  console.log(`${isMet ? 'ok  ' : 'FAIL'}  ${text}`);
  if (!isMet) process.exitCode = 1;
}

const note = (text) => console.log(`      ${text}`);

async function fleetTrial({ members, endpoints }) {
  await members[0].write(pairOf(0));
  const fleet = await startApp('fleet.mjs', { endpoints, size: STORES, last: TRANSACTIONS });
  const { writes, outage } = await writeWithFaults(members, TRANSACTIONS).catch((error) => {
    fleet.kill();
    throw error;
  });
  const { result, hasExited } = await fleet.finish();
  const { stores, looks, torn, invalid } = result;

  check(torn === 0, `torn configurations seen: ${torn} in ${looks} looks`);
  check(invalid === 0, `invalid configurations seen: ${invalid}`);
  const refusing = stores.filter(({ hasRefused }) => hasRefused).length;
  check(refusing === STORES, `stores that logged the invalid value: ${refusing} of ${STORES}`);
  const current = stores.filter(({ final }) => final === TRANSACTIONS).length;
  check(current === STORES, `stores that end on the last value: ${current} of ${STORES}`);

  const isInOutage = ({ sentAt }) => sentAt >= outage.from && sentAt <= outage.to;
  const calm = latenciesOf(
    writes.filter((write) => !isInOutage(write)),
    stores,
  );
  const [median, p95, most] = [50, 95, 100].map((rank) => percentile(calm, rank).toFixed(1));
  check(p95 < P95_LIMIT_MS, `write to onChange, 95th percentile: ${p95} ms`);
  note(`median ${median} ms, maximum ${most} ms, ${calm.length} samples`);
  const slowest = percentile(latenciesOf(writes.filter(isInOutage), stores), 100);
  note(`outage: no write accepted for ${(outage.to - outage.from).toFixed(0)} ms`);
  note(`the write sent in it reached the last store after ${slowest.toFixed(0)} ms`);
  check(hasExited, 'the process with the stores exits by itself after close()');
}

async function heapTrial({ members }) {
  const endpoints = members.filter(({ isUp }) => isUp).map(({ url }) => url);
  const app = await startApp('reloads.mjs', { endpoints, reloads: RELOADS });
  const { result, hasExited } = await app.finish();
  const growth = result.growth / 1e6;
  check(growth < HEAP_LIMIT_MB, `heap growth over ${RELOADS} reloads: ${growth.toFixed(2)} MB`);
  note(`${result.changes} of them changed values`);
  check(hasExited, 'that process exits by itself after close()');
}

async function idleTrial({ members: [member] }) {
  const { watched, unwatched, reloads, hasHeard } = await watchIdly(member, UNRELATED_WRITES);
  const slowest = `${watched.toFixed(0)} ms`;
  check(watched < SLOWEST_PUT_LIMIT_MS, `slowest put beside an idle watch: ${slowest}`);
  note(`${unwatched.toFixed(0)} ms without the watch, after ${UNRELATED_WRITES} unrelated writes`);
  check(reloads === 0, `reloads of the idle store, through two compactions: ${reloads}`);
  check(hasHeard, 'the idle store still hears of a change');
}

async function withCluster(size, ...trials) {
  const cluster = await startCluster({ size });
  try {
    for (const trial of trials) await trial(cluster);
  } finally {
    await cluster.stop();
  }
}

if (!etcdVersion) {
  console.error('The fault trial needs etcd (Debian: apt-get install etcd-server)');
  process.exit(1);
}
const machine = `${cpus().length} x ${cpus()[0].model}, ${(totalmem() / 2 ** 30).toFixed(0)} GiB`;
console.log(`Node ${process.version}, etcd ${etcdVersion}, ${machine}, load ${loadavg()[0]}`);

if (process.argv[2] !== 'idle') await withCluster(3, fleetTrial, heapTrial);
await withCluster(1, idleTrial);
