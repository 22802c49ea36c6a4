// Loads the given entry points by `import` and by `require`, and fails if they are not one library.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const INTEROP = ['default', '__esModule', 'module.exports'];
const seen = new Map();

for (const specifier of process.argv.slice(2)) {
  const imported = await import(specifier);
  const required = require(specifier);
  const names = Object.keys(required).sort();
  assert.notEqual(names.length, 0, `${specifier} exports nothing`);
  assert.deepEqual(
    Object.keys(imported).filter((name) => !INTEROP.includes(name)),
    names,
  );
  for (const name of names) {
    if (!seen.has(name)) seen.set(name, required[name]);
    for (const copy of [imported[name], required[name]]) {
      assert.equal(copy, seen.get(name), `${specifier} has a second copy of ${name}`);
    }
  }
}
