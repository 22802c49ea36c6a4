// npm run bench [-- --no-install --runs 5 --only cold,repeated]: prints docs/performance.md's tables.
const { execFileSync } = require('node:child_process');
const { mkdtempSync, rmSync } = require('node:fs');
const { cpus, tmpdir } = require('node:os');
const { join } = require('node:path');
const { parseArgs } = require('node:util');
const contenders = require('./contenders.cjs');
const { SHAPES } = require('./growth.cjs');
const { install } = require('./install.cjs');
const { instructionsPerLoad } = require('./instructions.cjs');
const { FILES } = require('./memory.cjs');
const { median } = require('./statistics.cjs');
const { serviceLinks } = require('./workload.cjs');

const { values: flags } = parseArgs({
  options: {
    'no-install': { type: 'boolean' },
    runs: { type: 'string', default: '15' },
    only: { type: 'string', default: 'cold,repeated,scaling,growth,memory,reading' },
  },
});
const NAMES = Object.keys(contenders);
const PEERS = NAMES.filter((name) => name !== 'floor' && name !== 'classconf');
// A fixed environment of a container's usual size, so that the caller's shell does not count.
const USUAL_VARIABLES = 20;

function measure({ variables = USUAL_VARIABLES, script = 'measures', ...job }, ...nodeFlags) {
  const cwd = mkdtempSync(join(tmpdir(), 'classconf-bench-'));
  const args = ['--expose-gc', ...nodeFlags, join(__dirname, `${script}.cjs`), JSON.stringify(job)];
  const result = execFileSync(process.execPath, args, {
    cwd,
    env: serviceLinks(variables),
    encoding: 'utf8',
  });
  rmSync(cwd, { recursive: true });
  return JSON.parse(result);
}

/** A busy host only adds time, often by half, and a median then lands on either of two speeds. */
const summary = (unit, values) => (unit === 'bytes' ? median(values) : Math.min(...values));

/** The figures of each job. The jobs take turns, so that drift in the machine hits all alike. */
function compare(jobs, runs = Number(flags.runs)) {
  const rounds = Array.from({ length: runs }, () => jobs.map((job) => measure(job)));
  const valuesOf = (at, unit) => rounds.map((round) => round[at][unit]);
  return rounds[0].map((first, at) =>
    Object.fromEntries(Object.keys(first).map((unit) => [unit, summary(unit, valuesOf(at, unit))])),
  );
}

function compareContenders(job, runs) {
  const results = compare(
    NAMES.map((contender) => ({ ...job, contender })),
    runs,
  );
  return Object.fromEntries(NAMES.map((name, at) => [name, results[at]]));
}

const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const verdict = (value, limit) =>
  `${value.toFixed(2)} (at most ${limit}: ${value <= limit ? 'met' : 'missed'})`;

function heading(...cells) {
  console.log();
  row(...cells);
  row(...cells.map(() => '---'));
}

const TABLES = {
  cold() {
    heading('Cold start, ms', ...NAMES, 'classconf / fastest peer');
    const kept = [];
    for (const [measure, keys, variables, limit, detail] of [
      ['cold', 50, undefined, 0.8, ''],
      ['cold', 500, undefined, 0.8, ''],
      ['cold', 50, 3000, 0.3, ' among 3,000 variables'],
      ['preload', 50, undefined, 0.8, ', preload, class-transformer loaded'],
      ['preload', 500, undefined, 0.8, ', preload, class-transformer loaded'],
    ]) {
      for (const nest of [11, 12]) {
        const results = compareContenders({ measure, keys, variables, nest });
        const ratio = results.classconf.ms / Math.min(...PEERS.map((name) => results[name].ms));
        const title = `Nest ${nest}, ${keys} keys${detail}`;
        row(title, ...NAMES.map((name) => results[name].ms.toFixed(1)), verdict(ratio, limit));
        if (keys === 50 && !detail) kept.push([nest, results]);
      }
    }
    heading('Heap kept after 50 keys, kB', ...NAMES, 'classconf in MB');
    for (const [nest, results] of kept) {
      const [bare] = compare([{ measure: 'bareApp', contender: 'floor', nest }], 3);
      const bytesOf = (name) => results[name].bytes - bare.bytes;
      row(
        `Nest ${nest}`,
        ...NAMES.map((name) => (bytesOf(name) / 1e3).toFixed(0)),
        verdict(bytesOf('classconf') / 1e6, 1),
      );
    }
  },

  repeated() {
    heading('Repeated load, µs', ...NAMES, 'classconf / fastest peer');
    const results = compareContenders({ measure: 'repeated', keys: 50, rounds: 2000 }, 5);
    row(
      '50 keys',
      ...NAMES.map((name) => (results[name].ms * 1000).toFixed(0)),
      verdict(results.classconf.ms / Math.min(...PEERS.map((name) => results[name].ms)), 1),
    );
  },

  scaling() {
    heading('Ten times the input', 'Time, ms', 'Ratio', 'Heap kept, kB', 'Ratio');
    for (const [title, ...jobs] of [
      ['500 and 5,000 keys, cold', { measure: 'cold', keys: 500 }, { measure: 'cold', keys: 5000 }],
      [
        '500 and 5,000 keys, repeated',
        { measure: 'keys', keys: 500, rounds: 400 },
        { measure: 'keys', keys: 5000, rounds: 40 },
      ],
      [
        '100 kB and 1 MB of YAML, repeated',
        { measure: 'yaml', bytes: 1e5, rounds: 40 },
        { measure: 'yaml', bytes: 1e6, rounds: 8 },
      ],
    ]) {
      const [small, large] = compare(
        jobs.map((job) => ({ ...job, contender: 'classconf' })),
        5,
      );
      const pair = (unit, scale, digits) =>
        [small, large].map((each) => (each[unit] / scale).toFixed(digits)).join(' and ');
      row(
        title,
        pair('ms', 1, 1),
        verdict(large.ms / small.ms, 12),
        pair('bytes', 1e3, 0),
        verdict(large.bytes / small.bytes, 12),
      );
    }
  },

  growth() {
    heading('1,000 and 10,000 of', 'Time, ms', 'Ratio');
    for (const shape of Object.keys(SHAPES)) {
      const [small, large] = compare(
        [1000, 10_000].map((size) => ({ script: 'growth', shape, size })),
        3,
      );
      row(
        shape,
        `${small.ms.toFixed(0)} and ${large.ms.toFixed(0)}`,
        verdict(large.ms / small.ms, 12),
      );
    }
  },

  instructions() {
    heading('1,000 and 10,000 of', 'Instructions, millions', 'Ratio');
    for (const shape of Object.keys(SHAPES)) {
      const [small, large] = [1000, 10_000].map((size) => instructionsPerLoad(shape, size) / 1e6);
      row(shape, `${small.toFixed(0)} and ${large.toFixed(0)}`, (large / small).toFixed(2));
    }
  },

  memory() {
    heading('In a 256 MB heap', 'MiB', 'Outcome', 'Time, s');
    for (const [shape, { sizes }] of Object.entries(FILES)) {
      for (const mib of sizes) {
        const { outcome, ms } = measure(
          { script: 'memory', shape, mib },
          '--max-old-space-size=256',
        );
        row(shape, mib, outcome, (ms / 1000).toFixed(1));
      }
    }
  },

  reading() {
    heading('Reading a field, ns', 'plain instance', 'classconf');
    const results = compare(
      ['floor', 'classconf'].map((contender) => ({ measure: 'read', keys: 50, contender })),
      5,
    );
    row('one of 50', ...results.map(({ ns }) => ns.toFixed(2)));
  },
};

if (!flags['no-install']) install();
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of flags.only.split(',')) TABLES[name]();
