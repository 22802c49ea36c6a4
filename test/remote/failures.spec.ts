import { describe, expect, it } from '@jest/globals';
import { loadConfigSync } from 'classconf/core';
import { consulLoader, etcdLoader, ssmLoader } from 'classconf/remote';
import { inspect } from 'node:util';
import { eventually, failure, isolated } from '../support/load.js';
import { KINDS, loaderOf } from './support/kinds.js';
import { serve, silentServer, stoppedServer } from './support/servers.js';
import { open, refusal, Shop } from './support/shop.js';

describe.each(KINDS)('a failing $name', (kind) => {
  const origin = `${kind.name} ${kind.root}shop/`;
  const secrets = { username: 'app', password: 'hunter2', token: 'hunter2' };
  const loader = (url: string, options?: object) =>
    loaderOf(kind, url, { ...secrets, retries: 0, timeout: 100_000, ...options });

  it('fails the start when it is down, and shows no credential', async () => {
    const { host } = await stoppedServer();
    const issue = await refusal(loader(`http://admin:hunter2@${host}`));
    expect(issue).toMatchObject({
      origin,
      message: `cannot be read: ${host} refused the connection`,
      hint: 'check the address, and that the store is up',
    });
    expect(issue.printed).not.toMatch(/hunter2|admin/);
    expect(inspect(loader(host), { depth: null, showHidden: true })).not.toContain('hunter2');
  });

  it('only warns when it is optional', async () => {
    const { url, host } = await stoppedServer();
    const { config, warnings } = await open(Shop, loader(url, { optional: true }));
    expect(config.port).toBe(1);
    expect(warnings).toEqual([
      `${origin} is optional, and cannot be read: ${host} refused the connection`,
    ]);
  });

  it('times out when it is silent, and leaves no connection', async () => {
    const { url, host, sockets } = await silentServer();
    const { message } = await refusal(loader(url, { timeout: 200, retries: 1000 }));
    expect(message).toBe(`cannot be read: ${host} did not answer within 200 ms`);
    await eventually(() => expect(sockets.size).toBe(0));
  });

  it('times out on a reply that drips for ever', async () => {
    const { url } = await serve((_, response) => {
      const timer = setInterval(() => response.write(' '), 10);
      response.on('close', () => clearInterval(timer));
    });
    expect((await refusal(loader(url, { timeout: 300 }))).message).toContain('within 300 ms');
  });

  it('refuses a reply without end by its size', async () => {
    const { url, host } = await serve((_, response) => {
      const write = () => response.write(Buffer.alloc(1 << 20, ' '));
      response.on('drain', write);
      write();
    });
    expect((await refusal(loader(url))).message).toBe(
      `cannot be read: ${host} sent a reply larger than the limit of 16 MiB`,
    );
  });

  it('takes no reply that was cut short', async () => {
    const { url } = await serve((_, response) => {
      response.writeHead(200, { 'content-length': 100, 'x-consul-index': 1 });
      response.write('[]', () => response.destroy());
    });
    expect((await refusal(loader(url))).message).toContain('closed the connection');
  });

  it('retries a server error a bounded number of times, and does not quote it', async () => {
    let requests = 0;
    const { url, host } = await serve((_, response) => {
      requests++;
      response.writeHead(503).end('hunter2');
    });
    const { message, printed } = await refusal(loader(url, { retries: 2 }));
    expect(message).toBe(`cannot be read: ${host} answered with HTTP 503`);
    expect(printed).not.toContain('hunter2');
    expect(requests).toBe(3);
  });

  it('follows no redirect to another host', async () => {
    let visits = 0;
    const other = await serve((_, response) => response.end(String(++visits)));
    const { url } = await serve((request, response) =>
      response.writeHead(307, { location: other.url + request.url }).end(),
    );
    expect((await refusal(loader(url))).message).toContain('answered with a redirect (HTTP 307)');
    expect(visits).toBe(0);
  });

  it.each(['<html>hunter2</html>', '{}', 'null', ''])(
    'does not take %j for no keys',
    async (body) => {
      const { url } = await serve((_, response) => response.end(body));
      const { message, printed } = await refusal(loader(url, { username: undefined }));
      expect(message).toContain(`does not answer like ${kind.name}`);
      expect(printed).not.toContain('hunter2');
    },
  );

  it('does not quote an address that it cannot parse', async () => {
    const { host } = await stoppedServer();
    for (const url of [`ftp://app:hunter2@${host}`, `http://app:hunter2/x@${host}`]) {
      const { message, printed } = await refusal(loader(url));
      expect(message).toContain('is not an http or https address');
      expect(printed).not.toContain('hunter2');
    }
  });

  it.each([
    [{ timeout: '5s' }, 'has an invalid timeout option'],
    [{ timeout: Infinity }, 'has an invalid timeout option'],
    [{ retries: -1 }, 'has an invalid retries option'],
    [{ key: 'shop/app' }, 'has no known format'],
    [{ format: 'yaml' }, 'needs either a'],
    [{ prefix: undefined, path: undefined }, 'needs either a'],
  ])('reports the options %j, even if optional', async (options, cause) => {
    const { url } = await stoppedServer();
    expect((await refusal(loader(url, { ...options, optional: true }))).message).toContain(cause);
  });

  it('is named by loadConfigSync', async () => {
    const { options } = isolated([Shop], { loaders: [loader((await silentServer()).url)] });
    expect(() => loadConfigSync(options)).toThrow(new RegExp(`${origin}\\s+is asynchronous`));
  });
});

it('reports every store in one start, and guesses no address', async () => {
  const { issues } = await failure(Shop, {
    loaders: [
      etcdLoader({ endpoints: [], prefix: 'shop' }),
      consulLoader({ prefix: 'shop' }),
      ssmLoader({ path: '/shop', timeout: 0 }),
    ],
  });
  expect(issues.map(({ origin, message }) => `${origin} ${message}`)).toEqual([
    'etcd shop/ cannot be read: it has no address',
    'Consul shop/ cannot be read: it has no address',
    'SSM /shop/ has an invalid timeout option',
  ]);
});
