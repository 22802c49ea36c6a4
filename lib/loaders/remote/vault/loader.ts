import { SourceError } from '../../../layers/source-error.js';
import type { Loader } from '../../loader.js';
import { patienceOf, pollIntervalOf } from '../options.js';
import { polling } from '../polling.js';
import { remoteLoader } from '../remote-loader.js';
import { selectSecret } from '../selection.js';
import { retrying } from '../transport/retry.js';
import { loginMethodOf } from './login-methods.js';
import { loginSession } from './login-session.js';
import type { VaultLoaderOptions } from './options.js';
import { readSecret } from './read-secret.js';
import { VaultServer } from './server.js';
import { TokenSession } from './token-session.js';
import { VaultVariables } from './variables.js';

/**
 * Reads one secret from the key/value engine of Vault or OpenBao. All its values are secret.
 *
 * @example
 * vaultLoader({ url: 'https://vault:8200', path: 'shop/database', kubernetes: { role: 'shop' } });
 */
export function vaultLoader(options: VaultLoaderOptions): Loader {
  const [mount, path] = [options.mount ?? 'secret', options.path].map(tidyPath);
  const { kvVersion = 2 } = options;
  return remoteLoader('Vault', { key: `${mount}/${path}` }, ({ env }) => {
    if (!path || !mount) throw new SourceError(`needs a ${path ? 'mount' : 'path'}`);
    if (kvVersion !== 1 && kvVersion !== 2) {
      throw new SourceError('has an invalid kvVersion option', { hint: 'give the number 1 or 2' });
    }
    const place = { mount, path, kvVersion };
    const selection = selectSecret(options.into);
    const method = loginMethodOf(options);
    const { timeout, retries } = patienceOf(new VaultVariables(env).patience(options));
    const times = { pollInterval: pollIntervalOf(options), timeout };
    return {
      selection,
      timeout,
      optional: options.optional,
      connect(context) {
        const server = new VaultServer(options, context);
        const session = method
          ? loginSession(server, method, context)
          : new TokenSession(server, options.token, context);
        const { read, follow } = polling(
          (call) => retrying(call, retries, () => readSecret(session, place, call)),
          times,
        );
        return {
          read,
          follow(since, caller, report) {
            session.keepAlive?.();
            return follow(since, caller, report);
          },
        };
      },
    };
  });
}

/** Vault would answer a doubled slash with a redirect, and its tools drop one at either end. */
function tidyPath(path: unknown): string {
  return typeof path === 'string' ? path.split('/').filter(Boolean).join('/') : '';
}
