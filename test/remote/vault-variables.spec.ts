import { describe, expect, it } from '@jest/globals';
import { vaultLoader } from 'classconf/remote';
import { sandbox, writeFiles } from '../support/sandbox.js';
import { makeCertificates } from './support/certificates.js';
import { silentServer, stoppedServer } from './support/servers.js';
import { open, refusal, Shop } from './support/shop.js';
import { startVault, TOKEN } from './support/vault.js';

const loader = (options?: object) => vaultLoader({ path: 'shop', ...options });

describe.each(['VAULT', 'BAO'])('the %s variables', (prefix) => {
  const variables = (values: Record<string, string>) => ({
    env: Object.fromEntries(
      Object.entries(values).map(([key, text]) => [`${prefix}_${key}`, text]),
    ),
  });

  it("give the agent's address, the token, the namespace and more headers", async () => {
    const vault = await startVault();
    const setup = variables({
      ADDR: (await stoppedServer()).url,
      AGENT_ADDR: vault.url,
      TOKEN: `${TOKEN}\n`,
      NAMESPACE: 'team',
      HEADERS: '{"X-Proxy-Key":"abc"}',
    });
    expect((await open(Shop, loader(), setup)).config.port).toBe(80);
    expect(vault.requests[0].headers).toMatchObject({
      'x-vault-namespace': 'team',
      'x-proxy-key': 'abc',
    });
  });

  it('give the certificates, and cannot switch their check off', async () => {
    const pki = makeCertificates();
    const { host } = await startVault(pki.server);
    const client = { CLIENT_CERT: pki.path('client.pem'), CLIENT_KEY: pki.path('client.key') };
    const using = (more: object) => variables({ ADDR: host, TOKEN, ...client, ...more });
    const trusted = { CACERT: pki.path('ca.pem') };
    for (const ca of [
      trusted,
      { CACERT_BYTES: pki.client.ca },
      { CAPATH: sandbox({ 'ca.pem': pki.client.ca }) },
    ]) {
      expect((await open(Shop, loader(), using(ca))).config.port).toBe(80);
    }
    const causeWith = async (more: object) => (await refusal(loader(), using(more))).message;
    expect(await causeWith({ ...trusted, TLS_SERVER_NAME: 'other.test' })).toContain(
      'another name',
    );
    expect(await causeWith({ CACERT: 'absent.pem' })).toContain(`${prefix}_CACERT is neither`);

    const warnings: string[] = [];
    const logger = { warn: (text: string) => warnings.push(text) };
    const { message } = await refusal(loader(), { ...using({ SKIP_VERIFY: '1' }), logger });
    expect(message).toContain('is not trusted');
    expect(warnings).toEqual([expect.stringContaining(`${prefix}_SKIP_VERIFY is not supported`)]);
  });

  it('give the timeout and the retries', async () => {
    const silent = variables({ ADDR: (await silentServer()).url, CLIENT_TIMEOUT: '0.1s100ms' });
    expect((await refusal(loader(), silent)).message).toContain('within 200 ms');
    const vault = await startVault();
    vault.faults.push(...Array(5).fill([500, 'internal error']));
    await refusal(loader(), variables({ ADDR: vault.url, MAX_RETRIES: '1', CLIENT_TIMEOUT: '90' }));
    expect(vault.requests).toHaveLength(2);
  });

  it.each([
    ['PROXY_ADDR', 'hunter2'],
    ['HTTP_PROXY', 'hunter2'],
    ['WRAP_TTL', '5m'],
    ['MFA', 'hunter2'],
    ['SRV_LOOKUP', 'true'],
    ['HEADERS', '{"X-Vault-Token":"hunter2"}'],
    ['HEADERS', 'hunter2'],
    ['CLIENT_TIMEOUT', 'soon'],
    ['MAX_RETRIES', '-1'],
  ])('are refused by name for %s=%s', async (name, value) => {
    const vault = await startVault();
    const setup = variables({ ADDR: vault.url, TOKEN, [name]: value });
    const { message, printed } = await refusal(loader(), setup);
    expect(message).toContain(`${prefix}_${name}`);
    expect(printed).not.toContain('hunter2');
    expect(vault.requests).toEqual([]);
  });
});

it("ranks options over OpenBao's variables, and those over Vault's", async () => {
  const [vault, bao] = [await startVault(), await startVault()];
  const env = {
    ...{ VAULT_ADDR: vault.url, VAULT_TOKEN: 'other', VAULT_NAMESPACE: 'other' },
    ...{ BAO_ADDR: bao.url, BAO_TOKEN: TOKEN, BAO_NAMESPACE: '' },
  };
  await open(Shop, loader(), { env });
  await open(Shop, loader({ url: vault.url, namespace: 'own' }), { env });
  const namespaces = ({ requests }: typeof vault) =>
    requests.map(({ headers }) => headers['x-vault-namespace']);
  expect([namespaces(bao), namespaces(vault)]).toEqual([[undefined], ['own']]);
});

it.each([
  ['HOME', '.', '.vault-token'],
  ['BAO_TOKEN_PATH', 'sink', 'sink'],
])('reads the token file that %s leads to, each time', async (name, value, file) => {
  const vault = await startVault();
  const cwd = sandbox({ [file]: TOKEN });
  const { store } = await open(Shop, loader({ url: vault.url }), { cwd, env: { [name]: value } });
  vault.issue('next');
  writeFiles(cwd, { [file]: 'next\n' });
  await store.reload();
  expect(vault.requests.map(({ headers }) => headers['x-vault-token'])).toEqual([TOKEN, 'next']);
});
