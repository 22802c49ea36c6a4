import { once } from 'node:events';
import http, { type RequestListener } from 'node:http';
import https, { type ServerOptions } from 'node:https';
import net, { type Server, type Socket } from 'node:net';
import { afterTest } from './cleanup.js';
import { freePort } from './free-port.mjs';

export type Listening = Awaited<ReturnType<typeof listen>>;

/** Puts a server on a loopback port until the test ends. */
export async function listen(server: Server, scheme = 'http') {
  const port: number = await freePort();
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.on('error', () => undefined).on('close', () => sockets.delete(socket));
  });
  const up = () => once(server.listen(port, '127.0.0.1'), 'listening');
  const down = () =>
    new Promise((resolve) => {
      server.close(resolve);
      for (const socket of sockets) socket.destroy();
    });
  await up();
  afterTest(down);
  return { url: `${scheme}://127.0.0.1:${port}`, host: `127.0.0.1:${port}`, sockets, up, down };
}

export function serve(handler: RequestListener, tls?: ServerOptions) {
  if (tls) return listen(https.createServer(tls, handler), 'https');
  return listen(http.createServer(handler));
}

/** Accepts connections, and never says a word. */
export function silentServer() {
  return listen(net.createServer((socket) => socket.resume()));
}

export async function stoppedServer() {
  const server = await silentServer();
  await server.down();
  return server;
}

/** A network in front of a server, which a test can read, delay and break. */
export async function relayTo(url: string) {
  const dead = new WeakSet<Socket>();
  const traffic = {
    sent: [] as string[],
    received: [] as string[],
    /** Awaited before a chunk goes on to the server. */
    beforeSend: (async () => undefined) as (text: string) => Promise<unknown>,
    /** While set, new connections lead nowhere. */
    isSilent: false,
  };
  const relay = await listen(
    net.createServer((client) => {
      if (traffic.isSilent) return void client.resume();
      const server = net.connect(Number(new URL(url).port), '127.0.0.1');
      let queue: Promise<unknown> = Promise.resolve();
      client.on('close', () => server.destroy());
      client.on('data', (chunk) => {
        traffic.sent.push(String(chunk));
        queue = queue
          .then(() => traffic.beforeSend(String(chunk)))
          .then(() => dead.has(client) || server.write(chunk));
      });
      server.on('error', () => undefined).on('close', () => dead.has(client) || client.end());
      server.on('data', (chunk) => {
        if (dead.has(client)) return;
        traffic.received.push(String(chunk));
        client.write(chunk);
      });
    }),
  );
  /** The open connections stay open and carry nothing more, as when a NAT forgets them. */
  const forgetConnections = () => relay.sockets.forEach((socket) => dead.add(socket));
  return Object.assign(traffic, relay, { forgetConnections });
}
