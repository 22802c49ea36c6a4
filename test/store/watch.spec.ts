import { afterEach, expect, it, jest } from '@jest/globals';
import { IsInt } from 'class-validator';
import { type ConfigStore, directoryLoader, Secret, yamlFileLoader } from 'classconf/core';
import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, load, type Setup } from '../support/load.js';
import { project, runNode } from '../support/process.js';
import { sandbox, writeFiles } from '../support/sandbox.js';

class App {
  @IsInt() a = 0;
  @IsInt() b = 0;
  @Secret() token = '';
  list = [0];
}

const stores: ConfigStore[] = [];
afterEach(() => Promise.all(stores.splice(0).map((store) => store.close())));

async function watch(setup: Setup) {
  const loaded = await load(App, { ...setup, watch: true });
  stores.push(loaded.store);
  const seen: number[][] = [];
  loaded.store.onChange(App, ({ a, b }) => seen.push([a, b]));
  const becomes = (values: Partial<App>) =>
    eventually(() => expect(loaded.config).toMatchObject(values));
  const logs = (text: string) => eventually(() => expect(loaded.warnings.at(-1)).toContain(text));
  return { ...loaded, seen, becomes, logs };
}

function saveByRename(cwd: string, name: string, content: string) {
  writeFiles(cwd, { draft: content });
  renameSync(join(cwd, 'draft'), join(cwd, name));
}

it('follows a write in place, and a rename on save twice in a row', async () => {
  const { cwd, becomes } = await watch({ files: { 'a.yaml': 'a: 1' } });
  writeFiles(cwd, { 'a.yaml': 'a: 2' });
  await becomes({ a: 2 });
  for (const a of [3, 4]) {
    saveByRename(cwd, 'a.yaml', `a: ${a}`);
    await becomes({ a });
  }
});

it('follows a file and its folder that are made later, and a NAME_FILE', async () => {
  const loaders = [yamlFileLoader('later/a.yaml', { optional: true }), '.env'];
  const { cwd, becomes } = await watch({ files: { '.env': 'TOKEN_FILE=t', t: 'one' }, loaders });
  writeFiles(cwd, { 'later/a.yaml': 'a: 1' });
  await becomes({ a: 1 });
  writeFiles(cwd, { t: 'two' });
  await becomes({ token: 'two' });
});

it.each([
  ['a directory', directoryLoader('mount')],
  ['a file', 'mount/app.yaml'],
])("follows Kubernetes' swap of ..data twice, for %s", async (_, loader) => {
  const cwd = sandbox();
  const mount = (name: string) => join(cwd, 'mount', name);
  const publish = (n: number) => {
    writeFiles(mount(`..v${n}`), { a: `${n}`, b: `${n}`, 'app.yaml': `a: ${n}\nb: ${n}` });
    symlinkSync(`..v${n}`, mount('..data_tmp'));
    renameSync(mount('..data_tmp'), mount('..data'));
    rmSync(mount(`..v${n - 1}`), { recursive: true, force: true });
  };
  publish(1);
  for (const name of ['a', 'b', 'app.yaml']) symlinkSync(`..data/${name}`, mount(name));
  const { becomes, seen } = await watch({ cwd, loaders: [loader] });
  for (const n of [2, 3]) {
    publish(n);
    await becomes({ a: n });
  }
  expect(seen).toEqual([
    [2, 2],
    [3, 3],
  ]);
});

it('keeps the last good values through a bad edit, half-written files and a deletion', async () => {
  const { cwd, becomes, logs, seen } = await watch({ files: { 'a.yaml': 'a: 1\nb: 1' } });
  for (const [content, cause] of [
    ['a: x\nb: 2', 'is not a number'],
    ['a: 2\nb: "', 'is not valid YAML'],
    ['', 'has become empty'],
    ['a: 2\n', 'may be half written'],
  ]) {
    writeFiles(cwd, { 'a.yaml': content });
    await logs(cause);
  }
  rmSync(join(cwd, 'a.yaml'));
  await logs('is no longer there');
  writeFiles(cwd, { 'a.yaml': 'a: 2\nb: 2' });
  await becomes({ a: 2 });
  expect(seen).toEqual([[2, 2]]);
});

it('keeps the last good values when dotenv drops an edited line', async () => {
  const { cwd, becomes, logs, seen } = await watch({ files: { '.env': 'A=1\nB=1' } });
  saveByRename(cwd, '.env', 'B=2\nA 2');
  await logs('.env:2  has a new fault, and the file has lost a key');
  saveByRename(cwd, '.env', 'A=2\nB=2\na stray note');
  await becomes({ a: 2 });
  expect(seen).toEqual([[2, 2]]);
  saveByRename(cwd, '.env', 'B=2\na stray note');
  await becomes({ a: 0 });
});

it('follows keys that are removed on purpose', async () => {
  const { cwd, becomes } = await watch({ files: { 'a.yaml': 'a: 1\nb: 1\nlist: [1, 2]' } });
  writeFiles(cwd, { 'a.yaml': 'a: 1\nb: 1\nlist: [1]' });
  await becomes({ list: [1] });
  writeFiles(cwd, { 'a.yaml': 'b: 1\nlist: [1]' });
  await becomes({ a: 0 });
  saveByRename(cwd, 'a.yaml', 'b: 1');
  await becomes({ list: [0] });
});

it("uses a loader's own watch, tries again after an outage, and stops it on close", async () => {
  const source = { a: 1, isDown: false, isWatched: false, changed: () => {} };
  const loader = {
    load: () => (source.isDown ? Promise.reject(new Error('down')) : { a: source.a }),
    watch(changed) {
      Object.assign(source, { changed, isWatched: true });
      return () => (source.isWatched = false);
    },
  };
  const { store, becomes, logs, warnings } = await watch({ loaders: [loader] });
  Object.assign(source, { a: 2, isDown: true }).changed();
  await logs('failed: down');
  source.isDown = false;
  await becomes({ a: 2 });
  await store.close();
  expect([source.isWatched, warnings.length]).toEqual([false, 1]);
});

it('does not keep the process alive', async () => {
  const main = `class App { a = 0; }
    require('classconf/core').loadConfig({ providers: [App], watch: true }).then((store) => console.log(store.get(App).a));`;
  const cwd = project({ 'main.cjs': main, '.env': 'A=1' });
  expect(await runNode(['main.cjs'], { cwd })).toEqual({ code: 0, stdout: '1\n', stderr: '' });
});

it.each([
  ['a NAME_FILE', { '.env': 'TOKEN_FILE=t', t: 'one' }, '.env', { t: '' }],
  ["a directory's file", { 'd/a': '1', 'd/b': '1' }, directoryLoader('d'), { 'd/a': '' }],
  ['.env', { '.env': 'A=1\nB=1' }, '.env', { '.env': 'A=2\nB=' }],
])('keeps the values when %s is cut short', async (_, files, loader, cut) => {
  const { cwd, logs, seen } = await watch({ files, loaders: [loader] });
  writeFiles(cwd, cut);
  await logs('may be half written');
  expect(seen).toEqual([]);
});

it('warns of a watch that rejects', async () => {
  const loader = { load: () => ({}), watch: () => Promise.reject(new Error('no stream')) as never };
  const { warnings } = await watch({ loaders: [loader] });
  await eventually(() => expect(warnings).toEqual(['loader 1 cannot be watched: no stream']));
});

it('applies a file whose last line was deleted in place once it stays the same, and later edits too', async () => {
  const { cwd, becomes, logs, seen, warnings } = await watch({ files: { '.env': 'A=1\nB=1\n' } });
  writeFiles(cwd, { '.env': 'A=1\n' });
  await logs('it is applied if it stays as it is for 2 s');
  await becomes({ b: 0 });
  writeFiles(cwd, { '.env': 'A=2\n' });
  await becomes({ a: 2 });
  expect(seen).toEqual([
    [1, 0],
    [2, 0],
  ]);
  expect(warnings).toEqual([
    'The reload is put off.\n.env ends earlier than before, and may be half written; it is applied if it stays as it is for 2 s',
    'The reload that was put off has now been applied.',
  ]);
});

it('applies a shortened file 2 s after it saw it, on a fake clock', async () => {
  jest.useFakeTimers();
  try {
    const { cwd, config, warnings } = await watch({ files: { '.env': 'A=1\nB=1\n' } });
    writeFiles(cwd, { '.env': 'A=1\n' });
    await jest.advanceTimersByTimeAsync(350);
    expect(warnings).toHaveLength(1);
    await jest.advanceTimersByTimeAsync(1990);
    expect(config.b).toBe(1);
    await jest.advanceTimersByTimeAsync(20);
    expect(config.b).toBe(0);
  } finally {
    jest.useRealTimers();
  }
});

it.each([
  ['a.json', '{ "a": 1, "list": [1, 2] }', '{ "a": 1, "list": [] }', []],
  ['a.json', '{ "a": 1, "list": [1, 2] }', '{ "a": 1 }', [0]],
  ['a.yaml', 'a: 1\nlist: [1, 2]', 'a: 1\nlist: []', []],
])('applies a complete %s at once: %s to %s', async (name, before, after, list) => {
  const { cwd, becomes, warnings } = await watch({ files: { [name]: before } });
  writeFiles(cwd, { [name]: after });
  await becomes({ list });
  expect(warnings).toEqual([]);
});

it('logs each edit that it refuses, also with the same report', async () => {
  const { cwd, warnings } = await watch({ files: { '.env': 'A=1\nB=1' } });
  for (const b of [1, 2]) {
    saveByRename(cwd, '.env', `A=x\nB=${b}`);
    await eventually(() => expect(warnings).toHaveLength(b));
  }
  expect(warnings[1]).toBe(warnings[0]);
});
