import { SourceError } from '../../../layers/source-error.js';
import type { Loader } from '../../loader.js';
import { milliseconds, patienceOf } from '../options.js';
import { remoteLoader } from '../remote-loader.js';
import { select } from '../selection.js';
import { ParameterStore } from './client.js';
import type { SsmLoaderOptions } from './options.js';
import { loadSdk, SsmApi } from './sdk.js';

const CLIENT_SETTINGS = ['region', 'credentials', 'endpoint', 'tls'] as const;

/**
 * Reads the parameters below a path, or one document, from AWS Systems Manager Parameter Store.
 * It needs the package `@aws-sdk/client-ssm`.
 *
 * @example
 * ssmLoader({ path: '/shop/production', region: 'eu-west-1' });
 */
export function ssmLoader(options: SsmLoaderOptions): Loader {
  const { path, key, format } = options;
  const wanted = { prefix: path?.replace(/^\/*/, '/'), key, format };
  return remoteLoader('SSM', wanted, () => {
    const selection = select(wanted, 'path');
    const patience = patienceOf(options);
    const pollInterval = milliseconds('pollInterval', options.pollInterval ?? 30_000);
    const ignored = options.client && CLIENT_SETTINGS.find((name) => options[name] !== undefined);
    if (ignored) {
      throw new SourceError(`has both client and ${ignored}`, { hint: 'set that on the client' });
    }
    const sdk = loadSdk();
    return {
      selection,
      timeout: patience.timeout,
      optional: options.optional,
      connect: (context) =>
        new ParameterStore(new SsmApi(sdk, options, context), selection, patience, pollInterval),
    };
  });
}
