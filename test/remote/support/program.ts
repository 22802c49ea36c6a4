// What the tests against a real server share: running it, and setting it up.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { eventually } from '../../support/load.js';

/** A server that sees none of this machine's variables, and has `home` to itself. */
export class Program {
  #child?: ChildProcess;

  constructor(
    private readonly command: string[],
    private readonly home: string,
    private readonly env: Record<string, string>,
  ) {}

  /** Resolves when `probe` no longer throws. */
  async start(probe: () => Promise<unknown>) {
    const [name, ...args] = this.command;
    const env = { PATH: process.env.PATH, HOME: this.home, ...this.env };
    const child = (this.#child = spawn(name, args, { cwd: this.home, env }));
    let log = '';
    const keep = (chunk: Buffer) => (log = log.slice(-4000) + String(chunk));
    child.stdout.on('data', keep);
    child.stderr.on('data', keep);
    await eventually(() => this.#isUp && probe());
    if (!this.#isUp) throw new Error(`${name} ended:\n${log}`);
  }

  async kill() {
    if (!this.#isUp) return;
    this.#child.kill('SIGKILL');
    await once(this.#child, 'exit');
  }

  get #isUp() {
    return this.#child?.exitCode === null && this.#child.signalCode === null;
  }
}

/** Sets a server up. Text and bytes are sent as they are, and a reply that is no 2xx throws. */
export async function ask(method: string, url: string, headers: object, body?: unknown) {
  const isRaw = typeof body === 'string' || Buffer.isBuffer(body);
  const reply = await fetch(url, {
    method,
    headers: { ...headers, connection: 'close' },
    body: isRaw ? (body as string) : JSON.stringify(body),
  });
  const text = await reply.text();
  if (!reply.ok) throw new Error(`${method} ${url}: ${reply.status} ${text}`);
  return text && JSON.parse(text);
}
