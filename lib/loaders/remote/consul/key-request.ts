import type { SourceContext } from '../../loader.js';
import { StoreFailure } from '../failure.js';
import type { Selection } from '../selection.js';
import { parseAddress } from '../transport/address.js';
import type { HttpRequest } from '../transport/http.js';
import type { ConsulOptions } from './options.js';

/** The request for a loader's keys, with more query parameters. */
export type KeyRequest = (parameters?: Record<string, string>) => HttpRequest;

/** What the options leave open comes from the variables that Consul's own tools read. */
export function keyRequest(
  options: ConsulOptions,
  { key, format }: Selection,
  { env, cwd }: SourceContext,
): KeyRequest {
  const given = options.url ?? env.CONSUL_HTTP_ADDR;
  if (!given) {
    throw new StoreFailure('it has no address', {
      hint: 'give the url option, or set CONSUL_HTTP_ADDR',
    });
  }
  const prefersTls = Boolean(options.tls) || /^(1|t|true)$/i.test(env.CONSUL_HTTP_SSL ?? '');
  const option = options.url ? 'url' : 'CONSUL_HTTP_ADDR';
  const { url, basePath, username, password } = parseAddress(given, option, prefersTls);
  const tls = {
    ca: env.CONSUL_CACERT,
    cert: env.CONSUL_CLIENT_CERT,
    key: env.CONSUL_CLIENT_KEY,
    ...options.tls,
  };
  const token = (options.token ?? env.CONSUL_HTTP_TOKEN)?.trim();
  const login = Buffer.from(`${username}:${password}`).toString('base64');
  const headers = {
    ...(token && { 'x-consul-token': token }),
    ...(username && { authorization: `Basic ${login}` }),
  };
  const keyPath = `${basePath}/v1/kv/${key.split('/').map(encodeURIComponent).join('/')}`;
  const fixed = {
    ...(!format && { recurse: 'true' }),
    ...(options.datacenter && { dc: options.datacenter }),
    ...(options.namespace && { ns: options.namespace }),
  };
  return (parameters) => {
    const query = new URLSearchParams({ ...fixed, ...parameters }).toString();
    return { url, path: query ? `${keyPath}?${query}` : keyPath, method: 'GET', headers, tls, cwd };
  };
}
