import type { Loader } from '../../loader.js';
import { heartbeatOf, patienceOf } from '../options.js';
import { remoteLoader } from '../remote-loader.js';
import { select } from '../selection.js';
import { ConsulClient } from './client.js';
import { keyRequest } from './key-request.js';
import type { ConsulLoaderOptions } from './options.js';

/**
 * Reads the keys below a prefix, or one document, from Consul's key/value store.
 *
 * @example
 * consulLoader({ url: 'https://consul.internal:8501', prefix: 'shop' });
 */
export function consulLoader(options: ConsulLoaderOptions): Loader {
  const [prefix, key] = [options.prefix, options.key].map(tidyKey);
  const wanted = { prefix, key, format: options.format };
  return remoteLoader('Consul', wanted, () => {
    const selection = select(wanted);
    const patience = patienceOf(options);
    const heartbeat = heartbeatOf(options);
    return {
      selection,
      timeout: patience.timeout,
      optional: options.optional,
      connect: (context) =>
        new ConsulClient(keyRequest(options, context), selection, patience, heartbeat),
    };
  });
}

/** No key in Consul starts with a slash, and it would answer a doubled one with a redirect. */
function tidyKey(key: string | undefined): string | undefined {
  return key?.replace(/\/+/g, '/').replace(/^\//, '');
}
