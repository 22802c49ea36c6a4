import { foreignReply, statusError, StoreError } from '../store-error.js';
import type { Call } from '../transport/call.js';
import { type HttpRequest, send } from '../transport/http.js';
import type { Reply } from '../transport/reply.js';
import { etcdErrorIn } from './etcd-error.js';

/** The object identifier of the extended key usage `clientAuth`. */
const CLIENT_AUTH = '1.3.6.1.5.5.7.3.2';

interface Server extends Pick<HttpRequest, 'url' | 'tls' | 'cwd'> {
  readonly basePath: string;
}

/** Names the cause of a reply whose status is not 200. */
export async function replyError(reply: Reply, server: Server, call: Call): Promise<StoreError> {
  const { host, status } = reply;
  const uses = reply.certificateUses();
  const text = String(await reply.bytes());
  if (status === 404) return missingGateway(server, call);
  const known = etcdErrorIn(text, host);
  if (known) return known;

  // The gateway is itself a client of its member, and shows the member's certificate to it.
  const isGatewayCutOff = status === 503 && !text.includes('etcdserver:');
  if (isGatewayCutOff && server.tls?.cert && uses && !uses.includes(CLIENT_AUTH)) {
    return new StoreError(`${host} has a certificate without clientAuth, so its gateway fails`, {
      hint: "issue the server's certificate with the extended key usages serverAuth and clientAuth",
      // A member that is shutting down gives the same reply.
      isTransient: true,
    });
  }
  return statusError(host, status);
}

/** `/version` answers without the gateway, so it tells etcd from any other server. */
async function missingGateway({ basePath, ...server }: Server, call: Call): Promise<StoreError> {
  const { host } = server.url;
  const request = { ...server, method: 'GET', path: `${basePath}/version`, headers: {} };
  const body = await send(request, call)
    .then((reply) => reply.json())
    .catch(() => undefined);
  const { etcdserver } = Object(body) as { etcdserver?: unknown };
  const version = typeof etcdserver === 'string' && /^\d+\.\d+\.\d+/.exec(etcdserver)?.[0];
  if (!version) return foreignReply(host, 'etcd 3.4 or later with its JSON gateway');
  if (/^(2|3\.[0-3])\./.test(version)) {
    return new StoreError(`${host} is etcd ${version}`, { hint: 'use etcd 3.4 or later' });
  }
  return new StoreError(`${host} is etcd ${version} with its JSON gateway switched off`, {
    hint: 'add "enable-grpc-gateway: true" to its config file, where 3.4 has it off by default',
  });
}
