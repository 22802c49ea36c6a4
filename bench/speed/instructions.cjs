// Counts a load's instructions with Valgrind. Unlike time, they leave out waiting for memory.
const { spawnSync } = require('node:child_process');
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

const VALGRIND = ['--tool=cachegrind', '--cache-sim=no', '--cachegrind-out-file=/dev/null'];
const VALUES = 30_000;

function countProcess(job) {
  const cwd = mkdtempSync(join(tmpdir(), 'classconf-bench-'));
  const node = [process.execPath, '--single-threaded', join(__dirname, 'growth.cjs')];
  const { error, status, stderr } = spawnSync(
    'valgrind',
    [...VALGRIND, ...node, JSON.stringify(job)],
    { cwd, encoding: 'utf8' },
  );
  rmSync(cwd, { recursive: true });
  if (error) throw new Error(`Counting instructions needs valgrind: ${error.message}`);
  if (status !== 0) throw new Error(stderr);
  return Number(/I\s+refs:\s+([\d,]+)/.exec(stderr)[1].replaceAll(',', ''));
}

/** The difference of two processes, which leaves out the start, the setup and the warming up. */
function instructionsPerLoad(shape, size) {
  const [once, twice] = [VALUES, 2 * VALUES].map((values) => countProcess({ shape, size, values }));
  return (twice - once) / (VALUES / size);
}

module.exports = { instructionsPerLoad };
