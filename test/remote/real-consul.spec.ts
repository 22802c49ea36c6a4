import { afterAll, beforeAll, beforeEach, expect, it } from '@jest/globals';
import { consulLoader } from 'classconf/remote';
import { eventually } from '../support/load.js';
import { describeWithProgram } from '../support/installed.js';
import { RealConsul } from './support/real-consul.js';
import { relayTo } from './support/servers.js';
import { open, refusal, Shop, watchShop } from './support/shop.js';

const READS_SHOP = 'key_prefix "shop/" { policy = "read" }';
const allBut = (key: string) => `${READS_SHOP}\nkey "${key}" { policy = "deny" }`;
const NO_KEYS = 'Consul shop/ has no keys, or none that these credentials may read';

describeWithProgram('consul', 'a real Consul', () => {
  const consul = new RealConsul();
  const loader = (more?: object) =>
    consulLoader({ url: consul.url, token: consul.rootToken, prefix: 'shop', ...more });
  const document = (key: string, more?: object) => loader({ prefix: undefined, key, ...more });
  const valuesOf = async (more?: object) => ({ ...(await open(Shop, loader(more))).config });

  beforeAll(() => consul.create());
  afterAll(() => consul.stop());
  beforeEach(async () => {
    await consul.call('DELETE', 'kv/?recurse');
    await consul.write({ 'shop/port': '80', 'shop/title': 'Books' });
  });

  it('reads a prefix up to its slash, also one that has to be escaped, and the root', async () => {
    await consul.write({ 'shop-old/port': '70', 'é ?#%+/port': '81', port: '82' });
    expect(await valuesOf()).toEqual({ title: 'Books', port: 80 });
    expect((await valuesOf({ prefix: '/é ?#%+' })).port).toBe(81);
    expect((await valuesOf({ prefix: '' })).port).toBe(82);
  });

  it('takes a doubled slash in a prefix or key for one, where Consul would redirect', async () => {
    await consul.write({ 'eu/shop/port': '81', 'eu/app.yaml': 'port: 82' });
    expect((await valuesOf({ prefix: 'eu//shop//' })).port).toBe(81);
    expect((await open(Shop, document('eu//app.yaml'))).config.port).toBe(82);
  });

  it('skips folders, and keeps an empty value and a final newline', async () => {
    await consul.write({ 'shop/': '', 'shop/port/': '', 'shop/title': '' });
    expect(await valuesOf()).toEqual({ title: '', port: 80 });
    await consul.write({ 'shop/title': 'Bücher\nund mehr\n' });
    expect((await valuesOf()).title).toBe('Bücher\nund mehr\n');
  });

  it('refuses a binary value only if a field asks for it', async () => {
    const bytes = Buffer.from([0xff, 0, 0xfe]);
    await consul.write({ 'shop/keystore': bytes });
    expect((await valuesOf()).port).toBe(80);
    await consul.write({ 'shop/title': bytes });
    expect((await refusal(loader())).message).toContain('is not in the UTF-8 encoding');
  });

  it('reads a document, and tells of a missing one and of an empty prefix', async () => {
    await consul.write({ 'app.yaml': 'port: 81', 'shop/port': null, 'shop/title': null });
    expect((await open(Shop, document('app.yaml'))).config.port).toBe(81);
    expect((await refusal(document('app', { format: 'yaml' }))).message).toBe('does not exist');
    expect((await open(Shop, loader())).warnings).toEqual([NO_KEYS]);
  });

  it.each([
    [{ datacenter: 'elsewhere' }, 'knows no way to that datacenter'],
    [{ namespace: 'web' }, 'is not Consul Enterprise'],
    [{ token: 'hunter2' }, 'denied permission (HTTP 403)'],
  ])('names the cause for %j', async (options, cause) => {
    const { message, printed } = await refusal(loader({ ...options, retries: 0 }));
    expect(message).toContain(cause);
    expect(printed).not.toContain('hunter2');
  });

  it('reads what a token may, and is denied a document that it may not', async () => {
    const { token } = await consul.token(allBut('shop/title'));
    expect(await valuesOf({ token })).toEqual({ title: 'untitled', port: 80 });
    for (const each of [token, undefined]) {
      const { message } = await refusal(document('shop/title', { token: each, format: 'yaml' }));
      expect(message).toContain('denied permission (HTTP 403)');
    }
  });

  it('warns without a token, to which Consul shows an empty prefix', async () => {
    expect((await open(Shop, loader({ token: undefined }))).warnings).toEqual([NO_KEYS]);
  });

  it('keeps the last good values while a policy hides a loaded key', async () => {
    const { token, setRules } = await consul.token(READS_SHOP);
    const { config, store } = await open(Shop, loader({ token }));
    await setRules(allBut('shop/title'));
    await consul.write({ 'shop/port': '81' });
    await expect(store.reload()).rejects.toThrow('now hides shop/title from this token');
    expect({ ...config }).toEqual({ title: 'Books', port: 80 });
    await setRules(READS_SHOP);
    expect(await store.reload()).toEqual({ changed: ['port'] });
  });

  it.each(['shop//title', 'shop/./title', 'shop/../title'])(
    'reloads after %s is deleted, which cannot be asked for by name',
    async (key) => {
      await consul.write({ 'shop/title': null, [key]: 'Books' });
      const { config, store } = await open(Shop, loader());
      await consul.write({ [key]: null, 'shop/port': '81' });
      await store.reload();
      expect({ ...config }).toEqual({ title: 'untitled', port: 81 });
    },
  );

  it('hears of each put and delete through a blocking query', async () => {
    const network = await relayTo(consul.url);
    const { token } = await consul.token(READS_SHOP);
    // The wait outlasts the test, so only Consul can end a query.
    const { config, portBecomes, warnings } = await watchShop(
      loader({ url: network.url, token, heartbeat: 300_000 }),
    );
    await eventually(() => expect(network.sent.join()).toMatch(/index=\d+&wait=300000ms/));
    await consul.write({ 'shop/port': '81' });
    await portBecomes(81);
    await consul.write({ 'shop/title': null });
    await eventually(() => expect(config.title).toBe('untitled'));
    expect(warnings).toEqual([]);
  });

  it('hears of the first key of a prefix, and keeps the values when the prefix is deleted', async () => {
    const { config, portBecomes, warns } = await watchShop(
      loader({ prefix: 'new', heartbeat: 300_000 }),
    );
    await consul.write({ 'new/port': '81' });
    await portBecomes(81);
    await consul.call('DELETE', 'kv/new?recurse');
    await warns('has become empty');
    expect(config.port).toBe(81);
    await consul.write({ 'new/port': '82' });
    await portBecomes(82);
  });

  it('tells of a token that is deleted under a watch', async () => {
    const { token, revoke } = await consul.token(READS_SHOP);
    const { config, warns } = await watchShop(loader({ token, heartbeat: 100 }));
    await revoke();
    await warns(`Consul shop/ cannot be watched: ${consul.host} denied permission (HTTP 403)`);
    expect(config.port).toBe(80);
  });

  it('goes on watching after the server is killed and started again', async () => {
    const { token } = await consul.token(READS_SHOP);
    const { config, warns, portBecomes } = await watchShop(loader({ token, heartbeat: 300_000 }));
    await consul.stop();
    await warns('Consul shop/ cannot be watched');
    await consul.start();
    await consul.write({ 'shop/port': '81' });
    await portBecomes(81);
    expect(config.title).toBe('Books');
  });
});
