import type { Value } from '../../../manifests/container.js';
import type { StandIns } from '../stand-ins.js';
import { refuseUnknownHosts } from './unknown-hosts.js';

type Variable = [name: string, text: string | undefined];

/** What the clients of remote stores find their address and their login by. */
const FOR_STORES = /^(AWS_|VAULT_|BAO_|CONSUL_|ETCD)|^(HOME|USERPROFILE)$/;

/** Puts the container's variables in the place of this machine's. */
export class Environment {
  /** The names of this machine's variables that a remote store was given. */
  readonly lent = new Set<string>();
  readonly #forStores = Object.entries(process.env).filter(([name]) => FOR_STORES.test(name));
  #borrowers = 0;
  #giveBack?: () => void;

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
    if (this.#borrowers++ === 0) this.#giveBack = this.#borrow();
    try {
      return await read();
    } finally {
      if (--this.#borrowers === 0) this.#giveBack?.();
    }
  }

  #borrow(): () => void {
    // A stand-in must not be sent to a store as a token.
    const unknown = Object.keys(process.env)
      .filter((name) => FOR_STORES.test(name) && this.standIns.sourceIn(process.env[name]))
      .map((name): Variable => [name, undefined]);
    const changes = [...unknown, ...this.#forStores];
    const before = changes.map(([name]): Variable => [name, process.env[name]]);
    const allowHosts = refuseUnknownHosts(this.standIns);
    assign(changes);
    for (const [name] of this.#forStores) this.lent.add(name);
    return () => {
      assign(before);
      allowHosts();
    };
  }

  #textOf({ text, unknown }: Value): string {
    return unknown ? this.standIns.textFor(unknown) : text;
  }
}

function assign(variables: readonly Variable[]): void {
  for (const [name, text] of variables) {
    if (text === undefined) delete process.env[name];
    else process.env[name] = text;
  }
}
