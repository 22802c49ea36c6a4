import { spawn } from 'node:child_process';

const TIME_LIMIT = 10 * 60_000;
const running = new Set();

/** Runs a command to its end. `output` is both streams. */
export function execute([file, ...args], { cwd, env, timeout = TIME_LIMIT }) {
  return new Promise((resolve, reject) => {
    const child = spawn(file, args, { cwd, env, timeout, stdio: ['ignore', 'pipe', 'pipe'] });
    const streams = { stdout: '', stderr: '' };
    running.add(child);
    for (const name of Object.keys(streams)) {
      child[name].setEncoding('utf8').on('data', (text) => (streams[name] += text));
    }
    child.on('error', reject).on('close', (code, signal) => {
      running.delete(child);
      const output = streams.stdout + streams.stderr;
      if (signal) reject(new Error(`${file} ${args.join(' ')} was ended by ${signal}\n${output}`));
      else resolve({ code, stdout: streams.stdout, output });
    });
  });
}

/** Like `execute`, for a command that has to succeed. */
export async function succeed(command, options) {
  const result = await execute(command, options);
  if (result.code === 0) return result;
  throw new Error(`${command.join(' ')} exited with ${result.code}\n${result.output}`);
}

export function stopAll() {
  for (const child of running) child.kill();
}
