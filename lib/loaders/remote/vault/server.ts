import type { SourceContext } from '../../loader.js';
import { isTrue, tlsFrom, warnOfSkippedCheck } from '../environment.js';
import { statusError, StoreError } from '../store-error.js';
import { basicLogin, encodePath, parseAddress } from '../transport/address.js';
import type { Call } from '../transport/call.js';
import { exchange, type HttpRequest, send } from '../transport/http.js';
import { parseJson, type Reply } from '../transport/reply.js';
import type { VaultLoaderOptions } from './options.js';
import { VaultVariables } from './variables.js';

export interface VaultReply {
  readonly host: string;
  readonly status: number;
  readonly text: string;
  /** Empty if the reply is not a JSON object. */
  readonly body: Readonly<Record<string, unknown>>;
}

/** Sends requests to one Vault or OpenBao server, in one namespace. */
export class VaultServer {
  readonly host: string;
  /** Equal for two loaders that ask the same server in the same namespace. */
  readonly id: string;
  readonly #base: Omit<HttpRequest, 'method'>;
  readonly #followsRedirect: boolean;

  constructor(options: VaultLoaderOptions, context: SourceContext) {
    const variables = new VaultVariables(context.env);
    variables.checkSupport(context.warn);
    const suffix = variables.get('AGENT_ADDR') ? 'AGENT_ADDR' : 'ADDR';
    const given = options.url || variables.get(suffix);
    if (!given) {
      throw new StoreError('it has no address', { hint: 'give the url option, or set VAULT_ADDR' });
    }
    const setting = options.url ? 'url' : variables.nameOf(suffix);
    const { url, basePath, username, password } = parseAddress(given, setting, true);
    if (url.protocol === 'https:' && isTrue(variables.get('SKIP_VERIFY'))) {
      warnOfSkippedCheck(context, variables.nameOf('SKIP_VERIFY'), variables.nameOf('CACERT'));
    }
    const names = (...suffixes: string[]): string[] => suffixes.map((s) => variables.nameOf(s));
    const tls = tlsFrom(options.tls, context.env, {
      ca: names('CACERT', 'CACERT_BYTES', 'CAPATH'),
      cert: names('CLIENT_CERT', 'CLIENT_CERT_BYTES'),
      key: names('CLIENT_KEY', 'CLIENT_KEY_BYTES'),
      servername: names('TLS_SERVER_NAME'),
    });
    const namespace = options.namespace ?? variables.get('NAMESPACE');
    const headers = {
      ...variables.headers(),
      ...(username && { authorization: basicLogin(`${username}:${password}`) }),
      ...(namespace && { 'x-vault-namespace': namespace }),
      // A Vault Agent may refuse requests that lack it.
      'x-vault-request': 'true',
    };
    this.#base = { url, path: `${basePath}/v1/`, headers, tls, cwd: context.cwd };
    this.#followsRedirect = !isTrue(variables.get('DISABLE_REDIRECTS'));
    this.host = url.host;
    this.id = `${url.origin}${basePath} ${namespace ?? ''}`;
  }

  /** Sends a GET, or with `body` a POST. Throws for a status that the caller need not look at. */
  async ask(
    path: string,
    token: string | undefined,
    call: Call,
    body?: object,
  ): Promise<VaultReply> {
    const request = {
      ...this.#base,
      method: body ? 'POST' : 'GET',
      path: this.#base.path + encodePath(path),
      headers: {
        ...this.#base.headers,
        ...(token && { 'x-vault-token': token }),
        ...(body && { 'content-type': 'application/json' }),
      },
      body: body && JSON.stringify(body),
    };
    const reply = await (this.#followsRedirect ? sendToActiveNode : send)(request, call);
    const { host, status } = reply;
    const bytes = await reply.bytes();
    const text = bytes.toString();
    if (![200, 400, 403, 404].includes(status) || isPlainHttpAtTlsPort(status, text)) {
      throw serverError(host, status, text);
    }
    return { host, status, text, body: Object(parseJson(bytes)) as VaultReply['body'] };
  }
}

/** A standby points to the active node. Like Vault's own client, this follows one redirect. */
async function sendToActiveNode(request: HttpRequest, call: Call): Promise<Reply> {
  const first = await exchange(request, call);
  if (!first.isRedirect) return first;
  first.discard();
  const { location } = first.headers;
  const isUsable = typeof location === 'string' && URL.canParse(location, request.url.href);
  const target = isUsable ? new URL(location, request.url) : undefined;
  if (!target || !['https:', request.url.protocol].includes(target.protocol)) {
    const where = target?.protocol === 'http:' ? 'from https to http' : 'without a usable address';
    throw new StoreError(`${first.host} answered with a redirect ${where}`, {
      hint: "check the servers' api_addr, or give the active node's address",
    });
  }
  const path = target.pathname + target.search;
  const second = await exchange({ ...request, url: new URL(target.origin), path }, call);
  if (!second.isRedirect) return second;
  second.discard();
  throw new StoreError(`${second.host} answered a redirect with another one`, {
    hint: "check the servers' api_addr, or give the active node's address",
    // Two nodes may point at each other during an election.
    isTransient: true,
  });
}

function isPlainHttpAtTlsPort(status: number, text: string): boolean {
  return status === 400 && text.includes('HTTP request to an HTTPS server');
}

function serverError(host: string, status: number, text: string): StoreError {
  if (isPlainHttpAtTlsPort(status, text)) {
    return new StoreError(`${host} serves only https`, { hint: 'write https in the address' });
  }
  if (status === 503 && text.includes('sealed')) {
    return new StoreError(`${host} is sealed`, { hint: 'unseal it', isTransient: true });
  }
  if (status === 412) {
    return new StoreError(`${host} has not caught up with the active node (HTTP 412)`, {
      hint: "check the store's health",
      isTransient: true,
    });
  }
  return statusError(host, status);
}
