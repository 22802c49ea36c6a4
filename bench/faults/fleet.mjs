// The watching stores. They record each change, and are also looked at every millisecond.
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { now } from './latency.mjs';
import { Pair, watchPair } from './pair.mjs';

const CATCH_UP_LIMIT_MS = 10_000;

const { endpoints, size, last } = JSON.parse(process.argv[2]);
const seen = { looks: 0, torn: 0, invalid: 0 };

function look({ left, right }) {
  seen.looks++;
  if (left !== right) seen.torn++;
  if (![left, right].every((value) => Number.isInteger(value) && value >= 0)) seen.invalid++;
}

async function join(at) {
  // Each member is the first choice of a third of the fleet, so the leader's death hits some.
  const order = endpoints.map((_, offset) => endpoints[(at + offset) % endpoints.length]);
  const record = { changes: [], hasRefused: false };
  const store = await watchPair({ endpoints: order }, (message) => {
    record.hasRefused ||= message.includes('last good values') && message.includes('trial/left');
  });
  store.onChange(Pair, (next) => {
    record.changes.push({ value: next.left, at: now() });
    look(next);
  });
  return { store, pair: store.get(Pair), record };
}

const fleet = await Promise.all(Array.from({ length: size }, (_, at) => join(at)));
const sampler = setInterval(() => fleet.forEach(({ pair }) => look(pair)), 1);
console.log('ready');

await text(process.stdin);
const limit = now() + CATCH_UP_LIMIT_MS;
while (fleet.some(({ pair }) => pair.left !== last) && now() < limit) await sleep(10);

clearInterval(sampler);
await Promise.all(fleet.map(({ store }) => store.close()));
const stores = fleet.map(({ pair, record }) => ({ ...record, final: pair.left }));
console.log(JSON.stringify({ ...seen, stores }));
