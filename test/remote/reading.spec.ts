import { expect, it } from '@jest/globals';
import { IsInt, IsString } from 'class-validator';
import { Configuration, encrypt, processEnvLoader } from 'classconf/core';
import { createRequire } from 'node:module';
import { describeEachStore, loaderOf } from './support/kinds.js';
import { open, refusal, Shop } from './support/shop.js';

@Configuration('database.pool')
class Pool {
  @IsInt() maxSize = 1;
  @IsString() code = '';
  @IsString({ each: true }) hosts: string[] = [];
}

it('exports the loaders and nothing else', () => {
  const names = Object.keys(createRequire(import.meta.url)('classconf/remote'));
  expect(names.sort()).toEqual([
    'consulLoader',
    'etcdLoader',
    'secretsManagerLoader',
    'ssmLoader',
    'vaultLoader',
  ]);
});

describeEachStore('reading', (kind) => {
  const shop = `${kind.root}shop/`;
  async function storeWith(values: Record<string, string>) {
    const server = await kind.start();
    await server.write(values);
    return (options?: object) => loaderOf(kind, server.url, options);
  }

  it('nests at slashes, keeps text as written, and ends the prefix at a slash', async () => {
    const loader = await storeWith({
      'shop/database/pool/max-size': '20',
      'shop/database/pool/code': '00420 é\n',
      'shop/database/pool/hosts/0': 'a',
      'shop/database/pool/hosts/1': 'b',
      'shop-old/database/pool/max-size': '99',
      'shop0/database/pool/max-size': '98',
    });
    const { config, store, warnings } = await open(Pool, loader());
    expect({ ...config }).toEqual({ maxSize: 20, code: '00420 é\n', hosts: ['a', 'b'] });
    expect(store.explain()[0]).toMatchObject({
      variable: `${shop}database/pool/max-size`,
      origin: `${kind.name} ${shop}`,
    });
    expect(warnings).toEqual([
      expect.stringMatching(/^database.pool.code: .* ends with a line ending/),
    ]);
  });

  it('names the full key of an invalid value', async () => {
    const loader = await storeWith({ 'shop/port': '54x2' });
    expect(await refusal(loader())).toMatchObject({
      value: '54x2',
      variable: `${shop}port`,
      origin: `${kind.name} ${shop}`,
    });
  });

  it('ranks by position, and has its ENC values decrypted', async () => {
    const encryptionKey = '0123456789abcdef0123456789abcdef';
    const loader = await storeWith({
      'shop/port': '80',
      'shop/title': encrypt('Sealed', encryptionKey),
    });
    const loaders = [loader(), processEnvLoader()];
    const { config } = await open(Shop, loader(), { loaders, env: { PORT: '81' }, encryptionKey });
    expect({ ...config }).toEqual({ title: 'Sealed', port: 81 });
  });

  it('warns of a prefix without keys, unless it is optional', async () => {
    const loader = await storeWith({ 'other/port': '80' });
    expect((await open(Shop, loader())).warnings).toEqual([
      `${kind.name} ${shop} has no keys, or none that these credentials may read`,
    ]);
    expect((await open(Shop, loader({ optional: true }))).warnings).toEqual([]);
  });

  it('reads a YAML or JSON document, with lines', async () => {
    const loader = await storeWith({
      'shop/app': '# the shop\ntitle: 0042\nport: 80\n',
      'shop/app2': 'port: 99',
      'shop/app.json': '{ "port": 81 }',
    });
    const { config, store } = await open(Shop, loader({ key: 'shop/app', format: 'yaml' }));
    expect({ ...config }).toEqual({ title: '0042', port: 80 });
    expect(store.explain()[1].origin).toBe(`${kind.name} ${shop}app:3`);
    expect((await open(Shop, loader({ key: 'shop/app.json' }))).config.port).toBe(81);
  });

  it('refuses a malformed document by line and without its text, even if optional', async () => {
    const loader = await storeWith({ 'shop/app.yaml': 'port: 80\ntitle: hunter2: x\n' });
    const { origin, message, printed } = await refusal(
      loader({ key: 'shop/app.yaml', optional: true }),
    );
    expect(origin).toBe(`${kind.name} ${shop}app.yaml:2`);
    expect(message).toContain('is not valid YAML');
    expect(printed).not.toContain('hunter2');
  });

  it('fails on a missing document, unless it is optional', async () => {
    const loader = await storeWith({ 'shop/app.yaml.bak': 'port: 80' });
    expect((await refusal(loader({ key: 'shop/app.yaml' }))).message).toBe('does not exist');
    const { warnings } = await open(Shop, loader({ key: 'shop/app.yaml', optional: true }));
    expect(warnings).toEqual([`${kind.name} ${shop}app.yaml is optional, and does not exist`]);
  });

  it('lets no key touch a prototype, and limits nesting', async () => {
    const loader = await storeWith({ 'shop/__proto__/polluted': 'yes', 'shop/port': '80' });
    expect((await open(Shop, loader())).config.port).toBe(80);
    expect(({} as any).polluted).toBeUndefined();
    const deep = await storeWith({ [`shop${'/a'.repeat(65)}`]: 'x' });
    expect((await refusal(deep())).message).toContain('limit of 64 levels');
  });

  it('refuses more than 10 MiB in all', async () => {
    const server = await kind.start();
    for (let at = 0; at < 11; at++) await server.write({ [`shop/${at}`]: 'x'.repeat(1_000_000) });
    const { message } = await refusal(loaderOf(kind, server.url, { timeout: 100_000 }));
    expect(message).toBe('cannot be read: its keys and values are larger than the limit of 10 MiB');
  });
});
