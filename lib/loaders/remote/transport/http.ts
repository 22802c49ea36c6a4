import { type ClientRequest, type IncomingMessage, request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { isIP, type Socket } from 'node:net';
import { StoreError } from '../store-error.js';
import type { Call } from './call.js';
import { networkError } from './network-error.js';
import { Reply } from './reply.js';
import { type NamedTls, readTls } from './tls.js';

const BACKGROUND_CONNECT_MS = 2_000;

export interface HttpRequest {
  readonly url: URL;
  /** The path with its query. It is kept apart from `url`, which would resolve `..` in a key. */
  readonly path: string;
  readonly method: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string | Uint8Array;
  readonly tls?: NamedTls;
  /** The base of the paths in `tls`. */
  readonly cwd: string;
}

/** Follows no redirect, since the request's credentials are meant for this one server. */
export async function send(request: HttpRequest, call: Call): Promise<Reply> {
  const reply = await exchange(request, call);
  if (!reply.isRedirect) return reply;
  reply.discard();
  throw new StoreError(`${reply.host} answered with a redirect (HTTP ${reply.status})`, {
    hint: 'redirects are not followed; give the final address',
  });
}

/** Sends one request and gives its reply, whatever the status. */
export async function exchange(request: HttpRequest, call: Call): Promise<Reply> {
  const { host } = request.url;
  const message = await open(request, call).catch((error: unknown) => {
    throw networkError(error, host, call);
  });
  return new Reply(host, message, call);
}

function open(request: HttpRequest, call: Call): Promise<IncomingMessage> {
  const { url, path, method, headers, body, tls = {}, cwd } = request;
  const { signal } = call;
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const options = { path, method, headers, agent: call.agentFor(url) };
    const outgoing =
      url.protocol === 'https:'
        ? httpsRequest(url, { ...options, ...readTls(tls, cwd) })
        : httpRequest(url, options);
    const cancel = (): void => void outgoing.destroy();
    signal.addEventListener('abort', cancel);
    outgoing.on('close', () => signal.removeEventListener('abort', cancel));
    if (call.isBackground) outgoing.on('socket', (socket) => detach(socket, outgoing));
    outgoing.on('error', reject).on('response', resolve).end(body);
  });
}

/**
 * Keeps a socket from holding the process open. Node waits for a connection attempt even after
 * `unref`, so the attempt gets a short time limit.
 */
function detach(socket: Socket, request: ClientRequest): void {
  socket.unref();
  if (!socket.connecting) return;
  let timer: NodeJS.Timeout | undefined;
  const giveUp = (): void =>
    void request.destroy(Object.assign(new Error(), { code: 'ETIMEDOUT' }));
  const startTimer = (): void => void (timer = setTimeout(giveUp, BACKGROUND_CONNECT_MS).unref());
  if (isIP(request.host)) startTimer();
  else socket.once('lookup', startTimer);
  socket.once('close', () => clearTimeout(timer));
  socket.once('connect', () => {
    clearTimeout(timer);
    // Node may have replaced the socket's handle while it tried the host's several addresses.
    socket.unref();
  });
}
