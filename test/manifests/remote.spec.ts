import { describe, expect, it } from '@jest/globals';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { startVault, TOKEN } from '../remote/support/vault.js';
import { app, documents, env, fromSecret, pod } from './support.js';

// The app's own lookup answers nothing, so that no name can leave this machine.
const { check } = app(`import { vaultLoader } from 'classconf/remote';
  require('dns').lookup = (host, ...rest) => {
    if (host === '127.0.0.1') return rest.at(-1)(null, host, 4);
    require('fs').writeFileSync('looked-up', host);
    rest.at(-1)(new Error('no lookups here'));
  };
  @Configuration('db') export class DbConfig { @IsInt() port!: number; }
  ConfigModule.register({ loaders: [vaultLoader({ url: process.env.STORE, path: 'shop' })] });`);
const FLAGS = '--manifest - --remote';
const podWith = (STORE: unknown) =>
  documents(pod({ env: env({ STORE, VAULT_TOKEN: fromSecret('login', 'token') }) }));

describe('--remote', () => {
  it("validates and masks a store's values, and sends only this machine's token", async () => {
    const vault = await startVault();
    vault.secrets.set('secret/shop', '{"db":{"port":"hunter2-port"}}');
    const input = podWith(vault.url);
    const { issues, output } = await check(FLAGS, { input, env: { VAULT_TOKEN: TOKEN } });
    expect(issues).toMatchObject([{ path: 'db.port', message: 'is not a number' }]);
    expect(output).not.toContain('hunter2');

    expect((await check(FLAGS, { input, env: { HOME: '/nonexistent' } })).code).toBe(1);
    expect(JSON.stringify(vault.requests)).not.toContain('classconf-unknown');
  });

  it('does not look for a store whose address is unknown', async () => {
    const input = podWith(fromSecret('login', 'address'));
    const { cwd, issues, unverified } = await check(FLAGS, { input, env: { VAULT_TOKEN: TOKEN } });
    expect([issues, unverified]).toMatchObject([
      [],
      [{ path: 'db.port', message: expect.stringContaining('Secret login says where it is') }],
    ]);
    expect(existsSync(join(cwd, 'looked-up'))).toBe(false);
  });
});
