import { secretsManagerLoader, vaultLoader } from 'classconf/remote';
import { awsAt } from './aws.js';
import { startSecretsManager } from './secrets-manager.js';
import { startVault, TOKEN } from './vault.js';

/** The stores that hold one secret, here named `shop`. Writing `null` deletes it. */
export const SECRET_KINDS = [
  {
    name: 'Secrets Manager',
    origin: 'Secrets Manager shop',
    factory: 'secretsManagerLoader',
    options: (url: string) => ({ ...awsAt(url), secretId: 'shop', pollInterval: 20 }),
    async start() {
      const manager = await startSecretsManager();
      return { url: manager.url, write: (json: string | null) => manager.write('shop', json) };
    },
  },
  {
    name: 'Vault',
    origin: 'Vault secret/shop',
    factory: 'vaultLoader',
    options: (url: string) => ({ url, token: TOKEN, path: 'shop', pollInterval: 20 }),
    async start() {
      const { url, secrets } = await startVault();
      const write = (json: string | null) =>
        void (json ? secrets.set('secret/shop', json) : secrets.delete('secret/shop'));
      return { url, write };
    },
  },
] as const;

export function secretLoaderOf(kind: (typeof SECRET_KINDS)[number], url: string, more?: object) {
  const factory = { secretsManagerLoader, vaultLoader }[kind.factory];
  return factory({ ...kind.options(url), ...more } as any);
}
