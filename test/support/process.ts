import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { type Files, ROOT, sandbox, writeFiles } from './sandbox.js';

export interface RunOptions {
  cwd?: string;
  env?: Record<string, string>;
  input?: string;
}

/** Runs Node with no variables but `env`. A process that does not end by itself gives code `null`. */
export function runNode(args: string[], { cwd, env, input = '' }: RunOptions = {}) {
  return new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve) => {
    const options = {
      cwd,
      env: { PATH: process.env.PATH, AWS_EC2_METADATA_DISABLED: 'true', ...env },
      timeout: 100_000,
      maxBuffer: 2 ** 26,
    };
    const child = execFile(process.execPath, args, options, (_, stdout, stderr) =>
      resolve({ code: child.exitCode, stdout, stderr }),
    );
    child.stdin.on('error', () => undefined).end(input);
  });
}

/** A folder whose files can import `classconf` and this repository's other packages by name. */
export function project(files: Files) {
  const folder = sandbox(files);
  mkdirSync(join(folder, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules'))) {
    if (!name.startsWith('.'))
      symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  }
  symlinkSync(ROOT, join(folder, 'node_modules/classconf'));
  return folder;
}

/** Builds a project's `src` into `dist` with tsc, under a Nest app's options and then these. */
export function buildProject(cwd: string, options: Record<string, unknown>) {
  const compilerOptions = {
    module: 'nodenext',
    target: 'es2022',
    types: ['node'],
    rootDir: 'src',
    outDir: 'dist',
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    skipLibCheck: true,
    ...options,
  };
  writeFiles(cwd, { 'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }) });
  return runNode([join(ROOT, 'node_modules/typescript/bin/tsc')], { cwd });
}
