import type * as Sdk from '@aws-sdk/client-secrets-manager';
import type { SourceContext } from '../../loader.js';
import { AwsConnection } from '../aws/connection.js';
import type { AwsService } from '../aws/sdk-error.js';
import { secretSnapshot, type Snapshot } from '../snapshot.js';
import { foreignReply } from '../store-error.js';
import type { Call } from '../transport/call.js';
import type { SecretsManagerLoaderOptions } from './options.js';

const SECRETS_MANAGER: AwsService = {
  name: 'Secrets Manager',
  endpointVariable: 'AWS_ENDPOINT_URL_SECRETS_MANAGER',
  errors: [
    [
      /^AccessDenied/,
      'denied permission',
      { hint: 'allow secretsmanager:GetSecretValue, and kms:Decrypt if the key is your own' },
    ],
    [
      /^DecryptionFailure/,
      'cannot decrypt the secret',
      { hint: "allow kms:Decrypt on the secret's KMS key, and check that the key is enabled" },
    ],
    [
      /^InvalidRequest/,
      'does not give the secret in its present state',
      { hint: 'it may be scheduled for deletion; restore it' },
    ],
    [
      /^(Validation|InvalidParameter)/,
      'refused the secretId or versionStage',
      { hint: "give the secret's name or its full ARN, and use the region of that ARN" },
    ],
  ],
};

const MISSING = {
  message: 'does not exist',
  hint: "check the name, region and versionStage; another account's secret needs its full ARN",
};

export class SecretsManager {
  readonly #aws: AwsConnection<Sdk.SecretsManagerClient>;

  constructor(
    private readonly sdk: typeof Sdk,
    private readonly options: SecretsManagerLoaderOptions,
    context: SourceContext,
  ) {
    this.#aws = new AwsConnection(
      SECRETS_MANAGER,
      (config) => new sdk.SecretsManagerClient(config),
      options,
      context,
    );
  }

  read(call: Call): Promise<Snapshot> {
    const { secretId: SecretId, versionStage: VersionStage } = this.options;
    const command = new this.sdk.GetSecretValueCommand({ SecretId, VersionStage });
    return this.#aws.run(call, async (client, options) => {
      try {
        const { SecretString, SecretBinary } = await client.send(command, options);
        // The SDK has already decoded a binary secret's base64.
        const content = SecretString ?? SecretBinary;
        if (content === undefined) throw foreignReply(this.#aws.host, SECRETS_MANAGER.name);
        return secretSnapshot(Buffer.from(content));
      } catch (error) {
        if ((error as Error).name !== 'ResourceNotFoundException') throw error;
        return { ...secretSnapshot(undefined), missing: MISSING };
      }
    });
  }
}
