import { SourceError } from '../../../layers/source-error.js';
import type { PollingOptions, RemoteOptions } from '../options.js';

// These shapes are spelled out, so that the published types compile without the SDK.

export interface AwsCredentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
  readonly expiration?: Date;
}

/** A client of the AWS SDK: an `SSMClient` or a `SecretsManagerClient`. */
export interface AwsClientLike {
  send(command: never, options: never): unknown;
}

export interface AwsOptions extends RemoteOptions, PollingOptions {
  /** Default `AWS_REGION`, else `AWS_DEFAULT_REGION`, else the profile's. */
  readonly region?: string;
  /** Default `AWS_ACCESS_KEY_ID` and its companions, else the SDK's provider chain. */
  readonly credentials?: AwsCredentials | (() => Promise<AwsCredentials>);
  /** Default: the service's `AWS_ENDPOINT_URL_*`, else `AWS_ENDPOINT_URL`, else the SDK's choice. */
  readonly endpoint?: string;
  /** Your own client, in place of `region`, `credentials`, `endpoint` and `tls`. */
  readonly client?: AwsClientLike;
}

const CLIENT_SETTINGS = ['region', 'credentials', 'endpoint', 'tls'] as const;

/** Refuses an option that the app's own client would ignore. */
export function checkOwnClient(options: AwsOptions): void {
  const ignored = options.client && CLIENT_SETTINGS.find((name) => options[name] !== undefined);
  if (ignored) {
    throw new SourceError(`has both client and ${ignored}`, { hint: 'set that on the client' });
  }
}
