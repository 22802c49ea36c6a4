import { describe, expect, it } from '@jest/globals';
import { consulLoader } from 'classconf/remote';
import { eventually } from '../support/load.js';
import { startConsul } from './support/consul.js';
import { serve } from './support/servers.js';
import { open, refusal, Shop, watchShop } from './support/shop.js';

async function setUp() {
  const consul = await startConsul({ 'shop/port': '80', 'shop/title': 'Books' });
  const loader = (more?: object) => consulLoader({ url: consul.url, prefix: 'shop', ...more });
  const blocksAt = (index: string) =>
    eventually(() => {
      expect(consul.blockedQueries).toBe(1);
      expect(consul.requests.filter(({ query }) => query.index).at(-1).query.index).toBe(index);
    });
  return { consul, loader, blocksAt };
}

describe('Consul: reading', () => {
  it('skips folders, and takes any other null value as empty text', async () => {
    const { consul, loader } = await setUp();
    consul.write({ 'shop/': '', 'shop/port/': '', 'shop/title': '' });
    expect({ ...(await open(Shop, loader())).config }).toEqual({ title: '', port: 80 });
  });

  it('sends the token as a header, with the datacenter, namespace and base path', async () => {
    const { consul, loader } = await setUp();
    consul.write({ 'a b?/c#/port': '81' });
    const url = `http://proxy:p%40ss@${consul.host}/consul/`;
    const options = {
      url,
      prefix: '/a b?/c#',
      token: 'abc\n',
      datacenter: 'dc2',
      namespace: 'web',
    };
    expect((await open(Shop, loader(options))).config.port).toBe(81);
    expect(consul.requests).toEqual([
      {
        path: '/consul/v1/kv/a%20b%3F/c%23/',
        query: { recurse: 'true', dc: 'dc2', ns: 'web' },
        headers: expect.objectContaining({
          'x-consul-token': 'abc',
          authorization: `Basic ${btoa('proxy:p@ss')}`,
        }),
      },
    ]);
  });

  it('takes the address and the token from the env option', async () => {
    const { consul, loader } = await setUp();
    consul.token = 'abc';
    const env = { CONSUL_HTTP_ADDR: consul.host, CONSUL_HTTP_TOKEN: 'abc' };
    expect((await open(Shop, loader({ url: undefined }), { env })).config.port).toBe(80);
  });

  it('does not retry a 403, and never shows the token', async () => {
    const { consul, loader } = await setUp();
    consul.token = 'abc';
    const denied = await refusal(loader({ token: 'hunter2' }));
    expect(denied.message).toBe(`cannot be read: ${consul.host} denied permission (HTTP 403)`);
    expect(consul.requests).toHaveLength(1);
    const malformed = await refusal(loader({ token: 'hunter2\nmore' }));
    expect(malformed.message).toContain('a character that HTTP does not allow');
    expect(denied.printed + malformed.printed).not.toContain('hunter2');
  });

  it('gets past a rate limit and a lost leader', async () => {
    const { consul, loader } = await setUp();
    consul.faults.push(429, 500);
    expect((await open(Shop, loader())).config.port).toBe(80);
    expect(consul.requests).toHaveLength(3);
  });

  it('warns if the ACLs hide some keys, and fails if they hide all', async () => {
    const { consul, loader } = await setUp();
    consul.hidden = /title/;
    expect((await open(Shop, loader({ token: 'abc' }))).warnings).toEqual([
      'Consul shop/ has keys that the token may not read, which are left out',
    ]);
    consul.hidden = /shop/;
    expect((await refusal(loader({ token: 'abc' }))).message).toContain(
      'hides all of the keys from this token',
    );
  });

  it("does not take another server's 404 for an empty prefix", async () => {
    const { url } = await serve((_, response) => response.writeHead(404).end());
    const { message } = await refusal(consulLoader({ url, prefix: 'shop' }));
    expect(message).toContain('does not answer like Consul');
  });

  it('refuses a document that is not UTF-8', async () => {
    const { consul } = await setUp();
    consul.write({ 'app.yaml': Buffer.from('port: 1\ntitle: café', 'latin1') });
    expect(await refusal(consulLoader({ url: consul.url, key: 'app.yaml' }))).toMatchObject({
      origin: 'Consul app.yaml:2',
      hint: 'store it as UTF-8',
    });
  });
});

describe('Consul: blocking queries', () => {
  it('blocks at the index of the load, and does not reload when only the index moves', async () => {
    const { consul, loader, blocksAt } = await setUp();
    await watchShop(loader({ heartbeat: 300_000 }));
    await blocksAt('11');
    consul.write({ 'shop/port': '80' });
    await blocksAt('12');
    expect(consul.requests.map(({ query }) => [query.index, query.wait])).toEqual([
      [undefined, undefined],
      ['11', '300000ms'],
      ['12', '300000ms'],
    ]);
  });

  it('blocks at the index of a 404', async () => {
    const { consul, loader, blocksAt } = await setUp();
    const { portBecomes } = await watchShop(loader({ prefix: 'new' }));
    await blocksAt('11');
    consul.write({ 'new/port': '81' });
    await portBecomes(81);
  });

  it('resets an index that goes backwards', async () => {
    const { consul, loader, blocksAt } = await setUp();
    const { portBecomes } = await watchShop(loader({ heartbeat: 500 }));
    await blocksAt('11');
    consul.write({ 'shop/port': '70' }, 3);
    await portBecomes(70);
    await blocksAt('3');
    consul.write({ 'shop/port': '71' });
    await portBecomes(71);
  });

  it('never blocks at index 0', async () => {
    const { consul, loader, blocksAt } = await setUp();
    consul.write({}, 0);
    await watchShop(loader());
    await blocksAt('1');
  });

  it('tells of a revoked token, and goes on when it is valid again', async () => {
    const { consul, loader } = await setUp();
    const { warns, portBecomes } = await watchShop(loader({ token: 'abc', heartbeat: 100 }));
    consul.token = 'other';
    await warns(`Consul shop/ cannot be watched: ${consul.host} denied permission (HTTP 403)`);
    consul.token = 'abc';
    consul.write({ 'shop/port': '81' });
    await portBecomes(81);
  });
});
