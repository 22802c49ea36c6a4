import { describe, expect, it } from '@jest/globals';
import { vaultLoader } from 'classconf/remote';
import { makeCertificates } from './support/certificates.js';
import { serve } from './support/servers.js';
import { open, refusal, Shop } from './support/shop.js';
import { startVault, TOKEN } from './support/vault.js';

async function setUp() {
  const vault = await startVault();
  const loader = (more?: object) =>
    vaultLoader({ url: vault.url, token: TOKEN, path: 'shop', ...more });
  return { vault, loader };
}

describe('Vault: reading', () => {
  it("sends Vault's headers to the KV 2 path", async () => {
    const { vault, loader } = await setUp();
    vault.secrets.set('secret/a b/c#', '{"port":81}');
    const options = { url: `${vault.url}/proxy/`, path: '/a b//c#/', namespace: 'team/web' };
    expect((await open(Shop, loader(options))).config.port).toBe(81);
    expect(vault.requests).toMatchObject([
      {
        path: '/proxy/v1/secret/data/a%20b/c%23',
        headers: {
          'x-vault-token': TOKEN,
          'x-vault-namespace': 'team/web',
          'x-vault-request': 'true',
        },
      },
    ]);
  });

  it('reads KV 1, where data is a key like any other', async () => {
    const { vault, loader } = await setUp();
    vault.secrets.set('kv/shop', '{"port":81,"data":{"port":82},"metadata":{"version":1}}');
    expect((await open(Shop, loader({ mount: 'kv/', kvVersion: 1 }))).config.port).toBe(81);
  });

  it.each([
    [{ path: 'deleted' }, 'is deleted or destroyed in its latest version'],
    [{ path: 'data/shop' }, 'path has neither the mount nor data/'],
    [{ mount: 'kv' }, 'check mount, kvVersion'],
    [{ mount: 'other' }, 'has no secrets engine at other'],
    [{ kvVersion: 1 }, 'secret is a key/value engine of version 2'],
    [{ kvVersion: 1, path: 'data/shop' }, 'secret is a key/value engine of version 2'],
    [{ kvVersion: '2' }, 'has an invalid kvVersion option'],
    [{ token: 'hunter2' }, 'denied permission to read secret/data/shop'],
    [{ token: undefined }, 'no token was sent'],
    [{ url: undefined }, 'it has no address'],
    [{ url: 'unix:///run/agent.sock' }, 'url is a Unix socket, which is not supported'],
    [{ appRole: { roleId: 'shop' } }, 'has both token and appRole'],
  ])('names the cause for %j', async (options, cause) => {
    const { vault, loader } = await setUp();
    vault.secrets.set('secret/deleted', null).set('kv/shop', '{"port":81}');
    const { message, hint, printed } = await refusal(loader(options));
    expect(`${message}; ${hint}`).toContain(cause);
    expect(printed).not.toMatch(/hunter2|hvs\./);
    expect(vault.requests.length).toBeLessThanOrEqual(1);
  });

  it('gets past a seal, a rate limit and a standby that lags', async () => {
    const { vault, loader } = await setUp();
    vault.faults.push([503, 'Vault is sealed']);
    expect((await refusal(loader({ retries: 0 }))).message).toContain('is sealed');
    vault.faults.push([503, 'Vault is sealed'], [429, 'rate limit'], [412, 'index not present']);
    expect((await open(Shop, loader())).config.port).toBe(80);
  });

  it("does not take another server's 404 for a missing secret", async () => {
    const { url } = await serve((_, response) => response.writeHead(404).end('Not found'));
    const { message } = await refusal(vaultLoader({ url, path: 'shop' }));
    expect(message).toContain('does not answer like Vault');
  });
});

describe('Vault: standby nodes', () => {
  const standbyOf = (url: string, tls?: object) =>
    serve((request, reply) => reply.writeHead(307, { location: url + request.url }).end(), tls);

  it('follows one redirect, for a login and a read', async () => {
    const { vault, loader } = await setUp();
    const { url } = await standbyOf(vault.url);
    const appRole = { roleId: 'shop', secretId: 'one-use-id' };
    expect((await open(Shop, loader({ url, token: undefined, appRole }))).config.port).toBe(80);
  });

  it('follows no second one, none from https to http, and none when told so', async () => {
    const { vault, loader } = await setUp();
    const standby = await standbyOf(vault.url);
    const twice = await refusal(loader({ url: (await standbyOf(standby.url)).url, retries: 0 }));
    expect(twice.message).toContain('answered a redirect with another one');

    const pki = makeCertificates();
    const { url } = await standbyOf(vault.url, pki.server);
    expect((await refusal(loader({ url, tls: pki.client }))).message).toContain(
      'from https to http',
    );

    const env = { VAULT_DISABLE_REDIRECTS: 'true' };
    expect((await refusal(loader({ url: standby.url }), { env })).message).toContain('HTTP 307');
    expect(vault.requests).toEqual([]);
  });
});
