import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const EXIT_LIMIT_MS = 5_000;

/**
 * Runs a script of this folder in its own process. The script prints one line when it is ready,
 * and its result as a line of JSON when its input has ended and it has closed its stores.
 */
export async function startApp(script, settings) {
  const path = fileURLToPath(new URL(script, import.meta.url));
  const child = spawn(process.execPath, ['--expose-gc', path, JSON.stringify(settings)], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const exit = once(child, 'exit');
  const kill = () => child.kill('SIGKILL');
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function nextLine() {
    const { value, done } = await lines.next();
    if (done) throw new Error(`${script} ended early`);
    return value;
  }

  async function finish() {
    child.stdin.end();
    const result = JSON.parse(await nextLine());
    const limit = setTimeout(kill, EXIT_LIMIT_MS);
    const [code] = await exit;
    clearTimeout(limit);
    return { result, hasExited: code === 0 };
  }

  await nextLine();
  return { finish, kill };
}
