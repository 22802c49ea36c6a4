// One measurement in a process of its own: node --expose-gc measures.cjs '<job as JSON>'.
const { writeFileSync } = require('node:fs');
const contenders = require('./contenders.cjs');
const { mean, median } = require('./statistics.cjs');
const { check, defineClass, settingsOf, writeEnvFile } = require('./workload.cjs');

const job = JSON.parse(process.argv[2]);
const { nameOf, prepare } = contenders[job.contender];
const settings = settingsOf(job.keys ?? 0, job.measure === 'preload');

/** Loads Nest and class-validator, and starts one app so that Nest's own code is compiled. */
async function loadPeers() {
  const use = job.nest === 12 ? (await import('../nest12/import.mjs')).use : require;
  const { Module } = await use('@nestjs/common');
  const { NestFactory } = await use('@nestjs/core');
  const classValidator = await use('class-validator');
  const start = (metadata) => {
    class App {}
    Module(metadata)(App);
    return NestFactory.createApplicationContext(App, { logger: ['error', 'warn'] });
  };
  await start({
    imports: [{ module: class Inner {}, providers: [{ provide: 'a', useFactory: async () => 1 }] }],
  });
  return {
    use,
    start,
    classValidator,
    settings,
    Config: defineClass(settings, nameOf, classValidator),
  };
}

async function timed(work) {
  const begin = performance.now();
  const result = await work();
  return [performance.now() - begin, result];
}

function heap() {
  for (let pass = 0; pass < 4; pass++) globalThis.gc();
  return process.memoryUsage().heapUsed;
}

/** The times of warm loads, between which the source is rewritten with other values. */
async function repeat({ write = writeVersion, load, verify }) {
  const { rounds } = job;
  const times = [];
  for (let round = 0; round < rounds; round++) {
    write(round % 2);
    const [ms, result] = await timed(load);
    verify(result, round % 2);
    times.push(ms);
  }
  return times.slice(rounds / 2);
}

async function timeAndMemory(work) {
  const { load } = work;
  // The mean, as a median would leave out the collections of the smaller input alone.
  const ms = mean(await repeat(work));
  const before = heap();
  const held = [await load(), await load(), await load(), await load()];
  return { ms, bytes: (heap() - before) / held.length };
}

function writeVersion(version) {
  writeEnvFile(settings, version);
}

const MEASURES = {
  async cold(task) {
    writeVersion(0);
    const before = heap();
    const [ms, config] = await timed(async () => {
      const { metadata, token } = await (await prepare(task)).nest();
      globalThis.app = await task.start(metadata);
      return globalThis.app.get(token);
    });
    check(config, settings, nameOf, 0);
    return { ms, bytes: heap() - before };
  },

  /** As in an app with a `ValidationPipe`, which has loaded class-transformer already. */
  async preload(task) {
    await task.use('class-transformer');
    const { split } = contenders[job.contender];
    const classes = split?.(task);
    writeVersion(0);
    heap();
    const [ms, config] = await timed(async () => {
      const { load, preload = load } = await prepare({ ...task, classes });
      return preload();
    });
    if (classes) check(Object.assign({}, ...config), settings, ({ field }) => field, 0);
    else check(config, settings, nameOf, 0);
    return { ms };
  },

  /** What Nest itself keeps of an app with one provider. */
  async bareApp({ start, Config }) {
    const before = heap();
    globalThis.app = await start({ providers: [{ provide: Config, useValue: {} }] });
    return { bytes: heap() - before };
  },

  async repeated(task) {
    const { load } = await prepare(task);
    const verify = (config, version) => {
      check(config, settings, nameOf, version);
      // @nestjs/config copies the file into the environment, where it would outrank the next file.
      for (const { variable } of settings) delete process.env[variable];
    };
    return { ms: median(await repeat({ load, verify })) };
  },

  keys({ use, Config }) {
    const load = () => use('classconf').loadConfig({ providers: [Config] });
    return timeAndMemory({
      load,
      verify: (store, version) => check(store.get(Config), settings, nameOf, version),
    });
  },

  yaml({ use }) {
    const { loadConfig, Nested } = use('classconf');
    class Tenant {
      host = '';
      port = 0;
      enabled = false;
    }
    class Tenants {}
    Nested(() => Tenant, { map: true })(Tenants.prototype, 'tenants');
    const entry = (n, port) =>
      `  t${1e6 + n}:\n    host: t${1e6 + n}.example.test\n    port: ${port}\n    enabled: true\n`;
    const count = Math.floor(job.bytes / entry(0, 80).length);
    return timeAndMemory({
      write(version) {
        const entries = Array.from({ length: count }, (_, n) => entry(n, 80 + version));
        writeFileSync('a.yaml', `tenants:\n${entries.join('')}`);
      },
      load: () => loadConfig({ providers: [Tenants], loaders: ['a.yaml'] }),
      verify(store, version) {
        const right = Object.values(store.get(Tenants).tenants).filter(
          ({ port }) => port === 80 + version,
        );
        if (right.length !== count)
          throw new Error(`${right.length} of ${count} tenants are right`);
      },
    });
  },

  async read(task) {
    writeVersion(0);
    const config = await (await prepare(task)).load();
    const READS = 5e7;
    // The object comes out of a list, so that the compiler cannot lift the read out of the loop.
    const sum = (holders) => {
      let total = 0;
      for (let n = 0; n < READS; n++) total = (total + holders[n & 1].redisLimit1) | 0;
      return total;
    };
    const times = [];
    for (let round = 0; round < 7; round++) {
      const [ms, total] = await timed(() => sum([config, config]));
      if (total !== READS) throw new Error(`The sum is ${total}`);
      times.push(ms);
    }
    return { ns: (median(times) * 1e6) / READS };
  },
};

loadPeers()
  .then(MEASURES[job.measure])
  .then((result) => console.log(JSON.stringify(result)));
