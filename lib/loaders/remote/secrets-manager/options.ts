import type { AwsOptions } from '../aws/options.js';
import type { SecretOptions } from '../options.js';

export interface SecretsManagerLoaderOptions extends AwsOptions, SecretOptions {
  /** The secret's name, or its ARN. A secret of another account needs the ARN. */
  readonly secretId: string;
  /** Default `AWSCURRENT`. */
  readonly versionStage?: string;
}
