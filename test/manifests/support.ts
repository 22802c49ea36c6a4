import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { classconf, compiled, IMPORTS } from '../cli/run-cli.js';
import { type Files, sandbox } from '../support/sandbox.js';

export interface Case {
  files?: Files;
  env?: Record<string, string>;
  input?: string;
}

/** Compiles one app. Each command then runs in a new folder that has only the case's files. */
export function app(source: string) {
  const module = join(compiled({ 'app.ts': IMPORTS + source }), 'app.js');

  async function run(line: string, { files, env, input }: Case = {}) {
    const cwd = sandbox(files);
    return { cwd, ...(await classconf(`${line} ${module}`, { cwd, env, input })) };
  }

  async function check(flags: string, given?: Case) {
    const { code, stdout, stderr, cwd } = await run(`check --json ${flags}`, given);
    if (code === 2) throw new Error(stderr);
    return { code, cwd, output: stdout + stderr, ...JSON.parse(stdout) };
  }

  /** Each setting's row, by its path. */
  async function explain(flags: string, given?: Case) {
    const { stdout, stderr } = await run(`explain --json ${flags}`, given);
    if (!stdout) throw new Error(stderr);
    return Object.fromEntries(JSON.parse(stdout).map((row) => [row.path, row]));
  }

  return { run, check, explain };
}

/** An app that tells which variables its import found. */
export function probe() {
  const { check, run } = app(`
    require('fs').writeFileSync('seen.json', JSON.stringify(process.env));
    @Configuration('probe') export class ProbeConfig { on = true; }
    ConfigModule.register();`);

  async function read(flags: string, given?: Case) {
    const result = await check(flags, given);
    const all = JSON.parse(readFileSync(join(result.cwd, 'seen.json'), 'utf8'));
    const isAlwaysThere = (name: string) => /^(PATH|HOME|HOSTNAME|KUBERNETES_.*)$/.test(name);
    const own = Object.entries<string>(all).filter(([name]) => !isAlwaysThere(name));
    return { ...result, all, variables: Object.fromEntries(own) };
  }
  return { read, run };
}

export const documents = (...objects: object[]) =>
  objects.map((each) => stringify(each, { version: '1.1' })).join('---\n');

export const object = (kind: string, name: string, rest: object, namespace?: string) => ({
  apiVersion: 'v1',
  kind,
  metadata: { name, namespace },
  ...rest,
});

export const pod = (container: object, spec: object = {}) =>
  object('Pod', 'api', { spec: { containers: [{ name: 'app', ...container }], ...spec } });

export const env = (variables: Record<string, unknown>) =>
  Object.entries(variables).map(([name, value]) =>
    typeof value === 'object' ? { name, valueFrom: value } : { name, value },
  );

export const fromSecret = (name: string, key: string, optional?: boolean) => ({
  secretKeyRef: { name, key, optional },
});

/** The flags and the case for these objects, given through a file. */
export const manifest = (...objects: object[]): [string, Case] => [
  '--manifest k8s.yaml',
  { files: { 'k8s.yaml': documents(...objects) } },
];

/** Runs a tool in a new folder, with no cluster and none of this machine's settings. */
export function tool(line: string, files: Files = {}, shell = {}) {
  const [command, ...args] = line.split(' ');
  const HOME = sandbox({ kubeconfig: '' });
  const env = { PATH: process.env.PATH, HOME, KUBECONFIG: join(HOME, 'kubeconfig'), ...shell };
  return execFileSync(command, args, { cwd: sandbox(files), env, encoding: 'utf8', stdio: 'pipe' });
}
