import type { SourceContext } from '../../loader.js';
import { readTokenFile } from '../credential-file.js';
import { isTrue, tlsFrom, warnOfSkippedCheck } from '../environment.js';
import { StoreError } from '../store-error.js';
import { type Address, basicLogin, encodePath, parseAddress } from '../transport/address.js';
import type { HttpRequest } from '../transport/http.js';
import type { ConsulOptions } from './options.js';

const TLS_VARIABLES = {
  ca: ['CONSUL_CACERT', 'CONSUL_CAPATH'],
  cert: ['CONSUL_CLIENT_CERT'],
  key: ['CONSUL_CLIENT_KEY'],
  servername: ['CONSUL_TLS_SERVER_NAME'],
};

/** Builds the request for a key or prefix. */
export type KeyRequest = (key: string, parameters?: Record<string, string>) => HttpRequest;

/** What the options leave open comes from the variables that Consul's own tools read. */
export function keyRequest(options: ConsulOptions, context: SourceContext): KeyRequest {
  const { env, cwd } = context;
  const { url, basePath, username, password } = addressOf(options, context);
  const tls = tlsFrom(options.tls, env, TLS_VARIABLES);
  const verify = env.CONSUL_HTTP_SSL_VERIFY;
  if (url.protocol === 'https:' && verify && !isTrue(verify)) {
    warnOfSkippedCheck(context, 'CONSUL_HTTP_SSL_VERIFY=false', 'CONSUL_CACERT');
  }
  const login = username ? `${username}:${password}` : env.CONSUL_HTTP_AUTH;
  const authorization = login && basicLogin(login.includes(':') ? login : `${login}:`);
  const ns = options.namespace ?? env.CONSUL_NAMESPACE;
  const partition = options.partition ?? env.CONSUL_PARTITION;
  const place = {
    ...(options.datacenter && { dc: options.datacenter }),
    ...(ns && { ns }),
    ...(partition && { partition }),
  };
  return (key, parameters) => {
    const token = tokenOf(options, context);
    const headers = {
      ...(token && { 'x-consul-token': token }),
      ...(authorization && { authorization }),
    };
    const query = new URLSearchParams({ ...place, ...parameters }).toString();
    const path = `${basePath}/v1/kv/${encodePath(key)}${query && `?${query}`}`;
    return { url, path, method: 'GET', headers, tls, cwd };
  };
}

function addressOf(options: ConsulOptions, { env, warn }: SourceContext): Address {
  let given = options.url ?? env.CONSUL_HTTP_ADDR;
  if (!given) {
    throw new StoreError('it has no address', {
      hint: 'give the url option, or set CONSUL_HTTP_ADDR',
    });
  }
  const demandsTls = isTrue(env.CONSUL_HTTP_SSL);
  // Consul's tools stay on TLS whatever the variable's scheme says.
  if (demandsTls && given === env.CONSUL_HTTP_ADDR) given = given.replace(/^\s*http:/i, 'https:');
  const option = options.url ? 'url' : 'CONSUL_HTTP_ADDR';
  const address = parseAddress(given, option, demandsTls || Boolean(options.tls));
  if (demandsTls && address.url.protocol === 'http:') {
    warn(
      `CONSUL_HTTP_SSL is true, but the url option says http, so ${address.url.host} is read ` +
        'without encryption; write https in the option',
    );
  }
  return address;
}

/** As in Consul's tools, a token file that is not empty outranks `CONSUL_HTTP_TOKEN`. */
function tokenOf(options: ConsulOptions, { env, cwd }: SourceContext): string | undefined {
  if (typeof options.token === 'string') return options.token.trim();
  const path = env.CONSUL_HTTP_TOKEN_FILE;
  const inFile = path && readTokenFile('CONSUL_HTTP_TOKEN_FILE', path, cwd);
  return inFile || env.CONSUL_HTTP_TOKEN?.trim();
}
