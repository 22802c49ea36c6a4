import { describe, expect, it } from '@jest/globals';
import { consulLoader } from 'classconf/remote';
import { eventually } from '../support/load.js';
import { sandbox, writeFiles } from '../support/sandbox.js';
import { makeCertificates } from './support/certificates.js';
import { startConsul } from './support/consul.js';
import { open, refusal, Shop, watchShop } from './support/shop.js';

const loader = (options?: object) => consulLoader({ prefix: 'shop', retries: 0, ...options });

describe("Consul's variables", () => {
  it('ranks the token file between the option and CONSUL_HTTP_TOKEN, and reads it anew', async () => {
    const { url, requests } = await startConsul({ 'shop/port': '80' });
    const cwd = sandbox({ token: 'first\n' });
    const env = { CONSUL_HTTP_TOKEN_FILE: 'token', CONSUL_HTTP_TOKEN: 'variable' };
    const { store } = await open(Shop, loader({ url }), { cwd, env });
    await open(Shop, loader({ url, token: 'option' }), { cwd, env });
    for (const token of ['second', '\n']) {
      writeFiles(cwd, { token });
      await store.reload();
    }
    const tokens = requests.map(({ headers }) => headers['x-consul-token']);
    expect(tokens).toEqual(['first', 'option', 'second', 'variable']);
    expect((await refusal(loader({ url }), { env })).message).toBe(
      'cannot be read: the file of CONSUL_HTTP_TOKEN_FILE does not exist',
    );
  });

  it('takes the namespace, the partition and the basic login', async () => {
    const { url, requests } = await startConsul({ 'shop/port': '80' });
    const env = { CONSUL_NAMESPACE: 'web', CONSUL_PARTITION: 'eu', CONSUL_HTTP_AUTH: 'app:a:b' };
    await open(Shop, loader({ url }), { env });
    await open(Shop, loader({ url, namespace: 'own', partition: 'us' }), { env });
    expect(requests).toMatchObject([
      {
        query: { ns: 'web', partition: 'eu' },
        headers: { authorization: `Basic ${btoa('app:a:b')}` },
      },
      { query: { ns: 'own', partition: 'us' } },
    ]);
  });

  it('sends no token in clear under CONSUL_HTTP_SSL, unless the url option says so', async () => {
    const { url, requests } = await startConsul({ 'shop/port': '80' });
    const env = { CONSUL_HTTP_SSL: 'true', CONSUL_HTTP_ADDR: url, CONSUL_HTTP_TOKEN: 'abc' };
    for (const options of [{}, { url }]) {
      expect((await refusal(loader(options), { env })).message).toContain('TLS handshake');
    }
    expect(requests).toEqual([]);
    const { warnings } = await open(Shop, loader({ url }), { env: { CONSUL_HTTP_SSL: 'true' } });
    expect(warnings).toEqual([expect.stringContaining('the url option says http')]);
  });

  it('fills each part that tls leaves undefined', async () => {
    const pki = makeCertificates();
    const { url } = await startConsul({ 'shop/port': '80' }, pki.server);
    const partial = loader({ url, tls: { ...pki.client, ca: undefined } });
    const env = { CONSUL_CACERT: pki.path('ca.pem'), CONSUL_TLS_SERVER_NAME: 'store.test:8501' };
    expect((await open(Shop, partial, { env })).config.port).toBe(80);
    const misnamed = { ...env, CONSUL_TLS_SERVER_NAME: 'other.test' };
    expect((await refusal(partial, { env: misnamed })).message).toContain('for another name');

    const CONSUL_CAPATH = sandbox({ 'ca.pem': pki.client.ca, 'notes.txt': 'no PEM' });
    const { warnings } = await open(Shop, partial, {
      env: { CONSUL_CAPATH, CONSUL_HTTP_SSL_VERIFY: 'false' },
    });
    expect(warnings).toEqual([expect.stringContaining('CONSUL_HTTP_SSL_VERIFY=false is not supp')]);
  });
});

describe.each([
  ['a token', 'abc', true],
  ['a token, where Consul does not tell of hiding', 'abc', false],
  ['no token', undefined, false],
])("Consul's ACLs, with %s", (_, token, tellsOfHiding) => {
  async function setUp(hidden?: RegExp) {
    const consul = await startConsul({ 'shop/port': '80', 'shop/title': 'Books', 'shop/x': '1' });
    Object.assign(consul, { hidden, tellsOfHiding });
    return { consul, ...(await watchShop(loader({ url: consul.url, token, heartbeat: 100 }))) };
  }

  it('keeps the last good values while a loaded key is hidden', async () => {
    const { consul, config, warns, portBecomes } = await setUp();
    consul.hidden = /title/;
    consul.write({ 'shop/port': '81' });
    await warns('now hides shop/title from this token');
    expect({ ...config }).toEqual({ title: 'Books', port: 80 });
    consul.hidden = undefined;
    await portBecomes(81);
  });

  it('takes a deletion for one, though another key is hidden', async () => {
    const { consul, config } = await setUp(/x$/);
    consul.write({ 'shop/title': null });
    await eventually(() => expect(config.title).toBe('untitled'));
  });
});
