import type * as Sdk from '@aws-sdk/client-ssm';
import type { Loader } from '../../loader.js';
import { loadSdk } from '../aws/connection.js';
import { checkOwnClient } from '../aws/options.js';
import { patienceOf, pollIntervalOf } from '../options.js';
import { polling } from '../polling.js';
import { remoteLoader } from '../remote-loader.js';
import { select } from '../selection.js';
import { ParameterStore } from './client.js';
import type { SsmLoaderOptions } from './options.js';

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
    const { timeout, retries } = patienceOf(options);
    const pollInterval = pollIntervalOf(options);
    checkOwnClient(options);
    const sdk = loadSdk('@aws-sdk/client-ssm', () => require('@aws-sdk/client-ssm') as typeof Sdk);
    return {
      selection,
      timeout,
      optional: options.optional,
      connect(context) {
        const store = new ParameterStore(sdk, options, context);
        return polling((call) => store.read(selection, retries, call), { pollInterval, timeout });
      },
    };
  });
}
