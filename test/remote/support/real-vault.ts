// A real Vault on loopback, with its data in memory.
import { eventually } from '../../support/load.js';
import { sandbox } from '../../support/sandbox.js';
import { freePort } from './free-port.mjs';
import { ask, Program } from './program.js';

/** `secret/` is a KV 2 engine, and `kv/` a KV 1 engine. */
export class RealVault {
  host: string;
  url: string;
  rootToken: string;
  #unsealKey: string;
  #program?: Program;

  async start() {
    this.host = `127.0.0.1:${await freePort()}`;
    this.url = `http://${this.host}`;
    const config = {
      storage: { inmem: {} },
      listener: [{ tcp: { address: this.host, tls_disable: true } }],
      api_addr: this.url,
      disable_clustering: true,
      disable_mlock: true,
    };
    this.#program = new Program(
      ['vault', 'server', '-config=vault.json'],
      sandbox({ 'vault.json': JSON.stringify(config) }),
      // A library in Vault would otherwise look for a desktop's message bus, or start one.
      { OPTOUT_LICENSE_REPORTING: 'true', DBUS_SESSION_BUS_ADDRESS: 'disabled:' },
    );
    await this.#program.start(() => this.call('GET', 'sys/seal-status'));
    const shares = await this.post('sys/init', { secret_shares: 1, secret_threshold: 1 });
    [this.rootToken, this.#unsealKey] = [shares.root_token, shares.keys[0]];
    await this.unseal();
    await this.post('sys/mounts/kv', { type: 'kv' });
    await this.post('sys/mounts/secret', { type: 'kv', options: { version: '2' } });
    // A new KV 2 engine refuses requests for a moment.
    await eventually(() => this.call('GET', 'secret/config'));
  }

  stop() {
    return this.#program?.kill();
  }

  call(method: string, path: string, body?: unknown) {
    return ask(method, `${this.url}/v1/${path}`, { 'x-vault-token': this.rootToken ?? '' }, body);
  }

  post(path: string, body: unknown = {}) {
    return this.call('POST', path, body);
  }

  unseal() {
    return this.post('sys/unseal', { key: this.#unsealKey });
  }

  /** A new version of a KV 2 secret. */
  write(path: string, data: object) {
    return this.post(`secret/data/${path}`, { data });
  }

  /** Writes the policy `name`, which may read these API paths. */
  allow(name: string, ...paths: string[]) {
    const rules = paths.map((path) => `path "${path}" { capabilities = ["read"] }`);
    return this.post(`sys/policies/acl/${name}`, { policy: rules.join('\n') });
  }

  async token(settings: object): Promise<string> {
    return (await this.post('auth/token/create', settings)).auth.client_token;
  }
}
