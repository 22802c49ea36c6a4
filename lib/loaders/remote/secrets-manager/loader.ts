import type * as Sdk from '@aws-sdk/client-secrets-manager';
import { SourceError } from '../../../layers/source-error.js';
import type { Loader } from '../../loader.js';
import { loadSdk } from '../aws/connection.js';
import { checkOwnClient } from '../aws/options.js';
import { patienceOf, pollIntervalOf } from '../options.js';
import { polling } from '../polling.js';
import { remoteLoader } from '../remote-loader.js';
import { selectSecret } from '../selection.js';
import { retrying } from '../transport/retry.js';
import { SecretsManager } from './client.js';
import type { SecretsManagerLoaderOptions } from './options.js';

/**
 * Reads one secret from AWS Secrets Manager. All its values are secret.
 * It needs the package `@aws-sdk/client-secrets-manager`.
 *
 * @example
 * secretsManagerLoader({ secretId: 'shop/production/database', into: 'database' });
 */
export function secretsManagerLoader(options: SecretsManagerLoaderOptions): Loader {
  const { secretId, versionStage } = options;
  const key = versionStage ? `${secretId} (${versionStage})` : secretId;
  return remoteLoader('Secrets Manager', { key }, () => {
    if (typeof secretId !== 'string' || !secretId) {
      throw new SourceError('needs a secretId', { hint: "give the secret's name or ARN" });
    }
    const selection = selectSecret(options.into);
    const { timeout, retries } = patienceOf(options);
    const times = { pollInterval: pollIntervalOf(options), timeout };
    checkOwnClient(options);
    const sdk = loadSdk(
      '@aws-sdk/client-secrets-manager',
      () => require('@aws-sdk/client-secrets-manager') as typeof Sdk,
    );
    return {
      selection,
      timeout,
      optional: options.optional,
      connect(context) {
        const manager = new SecretsManager(sdk, options, context);
        return polling((call) => retrying(call, retries, () => manager.read(call)), times);
      },
    };
  });
}
