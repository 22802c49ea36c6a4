// A real Consul server on loopback, alone in its cluster, whose ACLs deny what they do not allow.
import { randomUUID } from 'node:crypto';
import { sandbox } from '../../support/sandbox.js';
import type { Values } from './consul.js';
import { freePort } from './free-port.mjs';
import { ask, Program } from './program.js';

export class RealConsul {
  host: string;
  url: string;
  readonly rootToken = randomUUID();
  #program?: Program;

  async create() {
    const [http, server, serf_lan] = [await freePort(), await freePort(), await freePort()];
    this.host = `127.0.0.1:${http}`;
    this.url = `http://${this.host}`;
    const config = {
      ...{ server: true, bootstrap: true, node_name: 'test', data_dir: 'data' },
      ...{ bind_addr: '127.0.0.1', client_addr: '127.0.0.1', disable_update_check: true },
      ports: { http, server, serf_lan, serf_wan: -1, dns: -1, grpc: -1 },
      performance: { raft_multiplier: 1 },
      acl: { enabled: true, default_policy: 'deny', tokens: { master: this.rootToken } },
    };
    this.#program = new Program(
      ['consul', 'agent', '-config-file=consul.json'],
      sandbox({ 'consul.json': JSON.stringify(config) }),
      { CHECKPOINT_DISABLE: '1' },
    );
    await this.start();
  }

  /** After `stop`, the server comes back with its data. */
  start() {
    return this.#program.start(() => this.call('GET', 'acl/policies'));
  }

  stop() {
    return this.#program?.kill();
  }

  call(method: string, path: string, body?: unknown) {
    return ask(method, `${this.url}/v1/${path}`, { 'x-consul-token': this.rootToken }, body);
  }

  /** One transaction, in which `null` deletes. */
  write(values: Values) {
    const steps = Object.entries(values).map(([Key, value]) => ({
      KV:
        value === null
          ? { Verb: 'delete', Key }
          : { Verb: 'set', Key, Value: Buffer.from(value).toString('base64') },
    }));
    return this.call('PUT', 'txn', steps);
  }

  /** A token with one policy, which `setRules` rewrites. */
  async token(Rules: string) {
    const Name = randomUUID();
    const { ID } = await this.call('PUT', 'acl/policy', { Name, Rules });
    const { AccessorID, SecretID } = await this.call('PUT', 'acl/token', { Policies: [{ ID }] });
    return {
      token: SecretID as string,
      setRules: (rules: string) => this.call('PUT', `acl/policy/${ID}`, { Name, Rules: rules }),
      revoke: () => this.call('DELETE', `acl/token/${AccessorID}`),
    };
  }
}
