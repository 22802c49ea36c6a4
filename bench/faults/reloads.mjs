// One watching store that reads etcd again and again.
import { Pair, watchPair } from './pair.mjs';

/** Lets the engine compile the code first, which is no leak. */
const WARM_UP_RELOADS = 200;

const { endpoints, reloads } = JSON.parse(process.argv[2]);
let round = 0;
// A second source gives each reload a change to apply.
const store = await watchPair({ endpoints }, console.error, () => ({ left: ++round }));
let changes = 0;
store.onChange(Pair, () => changes++);
console.log('ready');

async function heapAfter(count) {
  changes = 0;
  for (let done = 0; done < count; done++) await store.reload();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

const before = await heapAfter(WARM_UP_RELOADS);
const growth = (await heapAfter(reloads)) - before;
await store.close();
console.log(JSON.stringify({ growth, changes }));
