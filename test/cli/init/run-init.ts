import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildProject, project, runNode } from '../../support/process.js';
import { type Files, writeFiles } from '../../support/sandbox.js';
import { classconf } from '../run-cli.js';

/** Prints the values of each class. */
const LOAD = `
  const { config, ...classes } = await import(\`./dist/\${process.argv[2]}/index.js\`);
  const values = Object.values(classes)
    .filter((each) => typeof each === 'function')
    .map((each) => [each.name, { ...config.get(each) }]);
  console.log(JSON.stringify(Object.fromEntries(values)));`;

export function filesIn(folder: string) {
  const read = (name: string) => [name, readFileSync(join(folder, name), 'utf8')];
  return Object.fromEntries(readdirSync(folder).map(read)) as Record<string, string>;
}

/** Runs `init` in a new project. `code` is all that it wrote, with each field on one line. */
export async function init(files: Files | string, words = '', out = 'src/config') {
  const cwd = project(typeof files === 'string' ? { '.env': files } : files);
  const result = await classconf(`init ${words}`, { cwd });
  const written = result.code === 0 ? filesIn(join(cwd, out)) : {};
  const text = Object.values(written).join('\n');
  return { ...result, cwd, written, text: text.replace(/\)\n +/g, ') ') };
}

export function compile(cwd: string) {
  return buildProject(cwd, { strict: true, noUnusedLocals: true, isolatedModules: true });
}

/** The values of the compiled classes in `dist/FOLDER`, by class and field. */
export async function loadCompiled(cwd: string, folder = 'config') {
  writeFiles(cwd, { 'load.mjs': LOAD });
  const { stdout, stderr, code } = await runNode(['load.mjs', folder], { cwd });
  if (code !== 0) throw new Error(stderr);
  return { values: JSON.parse(stdout) as Record<string, Record<string, unknown>>, stderr };
}
