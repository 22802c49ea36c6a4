// One store watches keys that never change, in a cluster that is busy with other keys.
import { setTimeout as sleep } from 'node:timers/promises';
import { now, percentile } from './latency.mjs';
import { Pair, watchPair } from './pair.mjs';
import { pairOf } from './writer.mjs';

/** Short, so that each window of the measurement holds a reconnect. */
const HEARTBEAT_MS = 1_000;
const WINDOW_MS = 1_500;
const WINDOWS = 9;
const PUTS_IN_A_TRANSACTION = 100;
const HEARING_LIMIT_MS = 10_000;

export async function watchIdly(member, unrelatedWrites) {
  await member.write(pairOf(0));
  let loads = 0;
  const countLoads = () => (loads++, {});
  const options = { endpoints: [member.url], heartbeat: HEARTBEAT_MS };
  const store = await watchPair(options, console.error, countLoads);

  await writeUnrelated(member, unrelatedWrites);
  const watched = await slowestPut(member);
  for (const value of ['1', '2']) {
    await member.write({ other: value });
    await member.compact(await member.write({ other: value }));
    await sleep(3 * HEARTBEAT_MS);
  }
  const reloads = loads - 1;

  await member.write(pairOf(1));
  const limit = now() + HEARING_LIMIT_MS;
  while (store.get(Pair).left !== 1 && now() < limit) await sleep(10);
  const hasHeard = store.get(Pair).left === 1;
  await store.close();

  // The compactions took the history away, and the comparison needs as much of it.
  await writeUnrelated(member, unrelatedWrites);
  return { watched, unwatched: await slowestPut(member), reloads, hasHeard };
}

async function writeUnrelated(member, count) {
  const keys = Array.from({ length: PUTS_IN_A_TRANSACTION }, (_, at) => `other/${at}`);
  for (let done = 0; done < count; done += keys.length) {
    await member.write(Object.fromEntries(keys.map((key) => [key, String(done)])));
  }
}

/** The slowest put of each window, and of those the median, which one stall of the disk cannot move. */
async function slowestPut(member) {
  const slowest = [];
  while (slowest.length < WINDOWS) {
    let most = 0;
    for (const end = now() + WINDOW_MS; now() < end; await sleep(5)) {
      const start = now();
      await member.write({ other: 'probe' });
      most = Math.max(most, now() - start);
    }
    slowest.push(most);
  }
  return percentile(slowest, 50);
}
