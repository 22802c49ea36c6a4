import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execute, succeed } from './execute.mjs';
import { scratchFolder, writeJson } from './scratch.mjs';

// All that an app or a tool sees of the machine. Caches land in the scratch folder.
const ENV = {
  PATH: [dirname(process.execPath), '/usr/bin', '/bin'].join(delimiter),
  HOME: scratchFolder('home'),
  TMPDIR: scratchFolder('home'),
  NO_COLOR: '1',
  DO_NOT_TRACK: '1',
  DENO_NO_UPDATE_CHECK: '1',
  // Outranks the YAML file.
  DATABASE_PORT: '6543',
};

/** A folder in which the app's files lie and commands run. */
export class App {
  /** One case's own copy of a fixture, below a project whose node_modules it uses. */
  static async in(project, type, fixture = 'app') {
    const installed = await project();
    const app = new App(mkdtempSync(join(installed, 'app-')), type, installed);
    cpSync(fileURLToPath(new URL(`../${fixture}`, import.meta.url)), app.folder, {
      recursive: true,
    });
    app.writeJson('package.json', { ...app.readJson('../package.json'), type });
    if (type === 'commonjs') dropImportSuffixes(app.folder);
    return app;
  }

  constructor(folder, type, installed) {
    this.folder = folder;
    this.isEsm = type === 'module';
    this.installed = installed;
  }

  /** A folder with only these files and the configuration, as a bundle is deployed. */
  deploy(...paths) {
    const folder = mkdtempSync(join(scratchFolder('deployed'), 'app-'));
    for (const path of [...paths, 'package.json', 'config', '.env']) {
      cpSync(join(this.folder, path), join(folder, path), { recursive: true });
    }
    return new App(folder);
  }

  /** The path of a command that the project installed. */
  bin(name) {
    return join(this.installed, 'node_modules/.bin', name);
  }

  execute(command, env) {
    return execute(command, this.#options(env));
  }

  succeed(command, env) {
    return succeed(command, this.#options(env));
  }

  write(name, text) {
    writeFileSync(join(this.folder, name), text);
  }

  /** Edits a file, and fails if the text to replace is not in it. */
  replace(name, old, text) {
    const before = this.read(name);
    const after = before.replace(old, () => text);
    assert.notEqual(after, before, `${name} lacks ${old}`);
    this.write(name, after);
  }

  has(name) {
    return existsSync(join(this.folder, name));
  }

  read(name) {
    return readFileSync(join(this.folder, name), 'utf8');
  }

  writeJson(name, value) {
    writeJson(this.folder, name, value);
  }

  readJson(name) {
    return JSON.parse(this.read(name));
  }

  #options(env) {
    return { cwd: this.folder, env: { ...ENV, ...env }, timeout: 240_000 };
  }
}

/** CommonJS apps import `./file`, and Nest's default jest setup resolves nothing else. */
function dropImportSuffixes(folder) {
  const sources = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'));
  for (const file of sources.map((name) => join(folder, name))) {
    writeFileSync(file, readFileSync(file, 'utf8').replace(/((?:from|import) '\..*)\.js'/g, "$1'"));
  }
}
