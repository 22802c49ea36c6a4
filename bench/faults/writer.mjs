import { setTimeout as sleep } from 'node:timers/promises';
import { now } from './latency.mjs';

const PAUSE_MS = 100;
const INVALID_FOR_MS = 1_500;
const MOST_ATTEMPTS = 100;

export const pairOf = (value) => ({ 'trial/left': String(value), 'trial/right': String(value) });

/** Writes the values 1 to `count`, with the faults between them. */
export async function writeWithFaults(members, count) {
  const writes = [];
  const outage = {};
  let revision;
  for (let value = 1; value <= count; value++) {
    if (value === count / 4) await survivor(members).compact(revision);
    if (value === count / 2) {
      const leader = await findLeader(members);
      outage.from = now();
      await leader.kill();
    }
    if (value === (count * 3) / 4) {
      await persist(members, pairOf(-1));
      await sleep(INVALID_FOR_MS);
    }

    writes.push({ value, sentAt: now() });
    revision = await persist(members, pairOf(value));

    if (value === count / 2) {
      outage.to = now();
      // Takes the history away from the watchers that are still reconnecting.
      await survivor(members).compact(revision);
    }
    await sleep(PAUSE_MS);
  }
  return { writes, outage };
}

const survivor = (members) => members.find(({ isUp }) => isUp);

async function findLeader(members) {
  for (const member of members) if (await member.isLeader()) return member;
  throw new Error('The cluster has no leader to kill');
}

/** etcd lets a write that went to a dead leader hang for seconds, which would pad the outage. */
async function persist(members, values) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await survivor(members).write(values, { timeout: 250 });
    } catch (error) {
      if (attempt === MOST_ATTEMPTS) throw error;
      await sleep(20);
    }
  }
}
