// A stand-in for Vault, for faults that a real one cannot be made to show, and to see the requests.
import { randomUUID } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { ServerOptions } from 'node:https';
import { text } from 'node:stream/consumers';
import { serve } from './servers.js';

type Answer = [status: number, json: string];

const errors = (status: number, ...list: string[]): Answer => [
  status,
  JSON.stringify({ errors: list }),
];
const causes = (...list: string[]) =>
  `${list.length} error${list.length > 1 ? 's' : ''} occurred:\n\t* ${list.join('\n\t* ')}\n\n`;
const envelope = (status: number, fields: string): Answer => [
  status,
  `{"request_id":"${randomUUID()}","lease_id":"","renewable":false,${fields}}`,
];

export const TOKEN = 'hvs.given';

/** `secret/` is a KV 2 engine, and `kv/` a KV 1 engine. */
class Vault {
  /** JSON text by mount and path. `null` is a destroyed version. */
  readonly secrets = new Map<string, string | null>();
  readonly tokens = new Map([[TOKEN, { ttl: 0, expiresAt: Infinity, endsAt: Infinity }]]);
  readonly requests: { path: string; headers: IncomingHttpHeaders; body: any }[] = [];
  /** Answers for the next requests. */
  readonly faults: [status: number, error: string][] = [];
  /** Each is good for one login. */
  readonly secretIds = new Set(['one-use-id']);
  podToken = 'pod-jwt';
  /** Seconds. */
  ttl = 3_600;
  maxTtl = 86_400;
  /** Paths that no policy allows. */
  denied?: RegExp;

  count(ending: string) {
    return this.requests.filter(({ path }) => path.endsWith(ending)).length;
  }

  issue(token = `hvs.${randomUUID()}`) {
    this.tokens.set(token, { ttl: this.ttl, expiresAt: 0, endsAt: Date.now() + this.maxTtl * 1e3 });
    return this.#extend(token);
  }

  answer(method: string, target: string, headers: IncomingHttpHeaders, body: any): Answer {
    this.requests.push({ path: target, headers, body });
    if (this.faults.length) return errors(...this.faults.shift());
    const path = decodeURIComponent(target.replace(/^.*?\/v1\//, ''));
    if (method === 'POST' && /^auth\/.+\/login$/.test(path)) return this.#logIn(body);

    const token = String(headers['x-vault-token']);
    const isValid = this.tokens.get(token)?.expiresAt > Date.now();
    // Unlike Vault it quotes credentials, so that a test can see that no message repeats them.
    if (!isValid) return errors(403, causes('permission denied', `invalid token ${token}`));
    if (this.denied?.test(path)) return errors(403, causes('permission denied'));
    if (path === 'auth/token/lookup-self') return envelope(200, '"data":{"policies":["default"]}');
    if (method === 'POST' && path === 'auth/token/renew-self') {
      return this.tokens.get(token).ttl ? this.#extend(token) : errors(400, 'invalid lease ID');
    }
    return this.#read(path);
  }

  #logIn({ role_id, secret_id, role, jwt }: any): Answer {
    if (jwt && role !== 'shop') return errors(400, `invalid role name "${role}"`);
    if (jwt) return jwt === this.podToken ? this.issue() : errors(403, jwt);
    const isKnown = role_id === 'shop' && this.secretIds.delete(secret_id);
    return isKnown ? this.issue() : errors(400, `invalid role or secret ID ${secret_id}`);
  }

  #extend(client_token: string): Answer {
    const token = this.tokens.get(client_token);
    token.expiresAt = Math.min(Date.now() + token.ttl * 1e3, token.endsAt);
    const lease_duration = Math.round((token.expiresAt - Date.now()) / 1e3);
    if (!lease_duration) return errors(500, causes('past the max TTL, cannot renew'));
    const auth = { client_token, lease_duration, renewable: true };
    return envelope(200, `"data":null,"auth":${JSON.stringify(auth)}`);
  }

  #read(path: string): Answer {
    if (path.startsWith('kv/')) {
      const json = this.secrets.get(path);
      return json ? envelope(200, `"data":${json}`) : errors(404);
    }
    if (!path.startsWith('secret/')) return errors(404, `no handler for route "${path}"`);
    if (!path.startsWith('secret/data/')) {
      return envelope(404, '"data":null,"warnings":["Invalid path for a versioned K/V engine."]');
    }
    const json = this.secrets.get(path.replace('/data/', '/'));
    if (json === undefined) return errors(404);
    const metadata = { deletion_time: '', destroyed: !json, version: 2 };
    // KV 2 keeps numbers as doubles, as JSON.parse does.
    const data = JSON.stringify({ data: JSON.parse(json), metadata });
    return envelope(json ? 200 : 404, `"data":${data}`);
  }
}

export async function startVault(tls?: ServerOptions) {
  const vault = new Vault();
  vault.secrets.set('secret/shop', '{"port":"80"}');
  const server = await serve(async (request, response) => {
    const sent = await text(request).catch(() => '');
    const { method, url, headers } = request;
    const [status, json] = vault.answer(method, url, headers, sent ? JSON.parse(sent) : undefined);
    response.writeHead(status, { 'content-type': 'application/json' }).end(json);
  }, tls);
  return Object.assign(vault, server);
}
