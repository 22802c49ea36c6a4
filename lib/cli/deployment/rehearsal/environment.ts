import type { Value } from '../../../manifests/container.js';
import type { StandIns } from '../stand-ins.js';

/** What the clients of remote stores find their address and their login by. */
const FOR_STORES = /^(AWS_|VAULT_|BAO_|CONSUL_|ETCD)|^(HOME|USERPROFILE)$/;

/** Puts the container's variables in the place of this machine's. */
export class Environment {
  /** The names of this machine's variables that a remote store was given. */
  readonly lent = new Set<string>();
  readonly #forStores = Object.entries(process.env).filter(([name]) => FOR_STORES.test(name));
  #borrowers = 0;
  #before: [string, string | undefined][] = [];

  constructor(
    private readonly variables: ReadonlyMap<string, Value>,
    private readonly standIns: StandIns,
  ) {}

  install(): void {
    for (const name of Object.keys(process.env)) delete process.env[name];
    for (const [name, value] of this.variables) process.env[name] = this.#textOf(value);
  }

  /** What the manifest says of a variable, unless the app's code has changed it since. */
  valueOf(name: string, text: unknown): Value | undefined {
    const value = this.variables.get(name);
    return value && this.#textOf(value) === text ? value : undefined;
  }

  /** Reads a remote store with this machine's login, since the container's does not work here. */
  async lend<T>(read: () => Promise<T>): Promise<T> {
    // The loaders that need no waiting run first, and so see none of it.
    await Promise.resolve();
    if (this.#borrowers++ === 0) {
      this.#before = this.#forStores.map(([name]) => [name, process.env[name]]);
      assign(this.#forStores);
      for (const [name] of this.#forStores) this.lent.add(name);
    }
    try {
      return await read();
    } finally {
      if (--this.#borrowers === 0) assign(this.#before);
    }
  }

  #textOf({ text, unknown }: Value): string {
    return unknown ? this.standIns.textFor(unknown) : text;
  }
}

function assign(variables: readonly [string, string | undefined][]): void {
  for (const [name, text] of variables) {
    if (text === undefined) delete process.env[name];
    else process.env[name] = text;
  }
}
