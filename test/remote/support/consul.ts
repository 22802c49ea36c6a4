// A stand-in for Consul's key/value endpoint, after developer.hashicorp.com/consul/api-docs/kv
// and /consul/api-docs/features/blocking.
import { EventEmitter } from 'node:events';
import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import type { ServerOptions } from 'node:https';
import { serve } from './servers.js';

export type Values = Record<string, string | Buffer | null>;

class Consul {
  readonly keys = new Map<string, string | Buffer>();
  readonly requests: { path: string; query: Record<string, string>; headers: any }[] = [];
  readonly waiting = new EventEmitter().setMaxListeners(0);
  /** Statuses for the next requests. */
  readonly faults: number[] = [];
  index = 10;
  token?: string;
  /** Keys that the token's policy denies. */
  hidden?: RegExp;
  /** Consul 1.7 never tells, and later releases do not tell a caller without a token. */
  tellsOfHiding = true;

  /** `null` deletes. An index below the present one is a restore from a snapshot. */
  write(values: Values, index = this.index + 1) {
    for (const [key, value] of Object.entries(values)) {
      if (value === null) this.keys.delete(key);
      else this.keys.set(key, value);
    }
    const wakes = index > this.index;
    this.index = index;
    if (wakes) this.waiting.emit('write');
  }

  get blockedQueries() {
    return this.waiting.listenerCount('write');
  }

  handle(target: string, headers: IncomingHttpHeaders, response: ServerResponse) {
    const url = new URL(target, 'http://127.0.0.1');
    const query = Object.fromEntries(url.searchParams);
    this.requests.push({ path: url.pathname, query, headers });
    const token = headers['x-consul-token'];
    if (this.faults.length) return response.writeHead(this.faults.shift()).end(`fault ${token}`);
    if (this.token && token && token !== this.token) {
      return response.writeHead(403).end(`ACL not found: ${token}`);
    }

    const key = decodeURIComponent(url.pathname.replace(/^.*?\/v1\/kv\//, ''));
    const answer = () => this.#answer(key, 'recurse' in query, Boolean(token), response);
    if (!Number(query.index) || Number(query.index) < this.index) return answer();
    const release = () => {
      clearTimeout(timer);
      this.waiting.off('write', wake);
    };
    const wake = () => {
      release();
      answer();
    };
    const timer = setTimeout(wake, Number(/^(\d+)ms$/.exec(query.wait)[1]));
    this.waiting.on('write', wake);
    return response.on('close', release);
  }

  #answer(key: string, recurse: boolean, hasToken: boolean, response: ServerResponse) {
    // Without a token, Consul denies each key and not the request.
    const hidden = this.token && !hasToken ? /^/ : this.hidden;
    if (!recurse && hidden?.test(key)) return response.writeHead(403).end();
    const found = [...this.keys].filter(([name]) =>
      recurse ? name.startsWith(key) : name === key,
    );
    const shown = found.filter(([name]) => !hidden?.test(name));
    response.setHeader('X-Consul-Index', this.index);
    if (shown.length < found.length && this.tellsOfHiding && hasToken)
      response.setHeader('X-Consul-Results-Filtered-By-ACLs', 'true');
    if (!shown.length) return response.writeHead(404).end();
    const pairs = shown.map(([Key, value]) => ({
      Key,
      Value: value.length ? Buffer.from(value).toString('base64') : null,
      Flags: 0,
      ModifyIndex: this.index,
    }));
    return response.end(JSON.stringify(pairs));
  }
}

export async function startConsul(values: Values = {}, tls?: ServerOptions) {
  const consul = new Consul();
  consul.write(values);
  const server = await serve(({ url, headers }, reply) => consul.handle(url, headers, reply), tls);
  return Object.assign(consul, server);
}
