import type { DocumentOptions, RemoteOptions } from '../options.js';

// These shapes are spelled out, so that the published types compile without the SDK.

export interface AwsCredentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
  readonly expiration?: Date;
}

/** An `SSMClient` of `@aws-sdk/client-ssm`. */
export interface SsmClientLike {
  send(command: never, options: never): unknown;
}

export interface SsmOptions extends RemoteOptions {
  /** Default `AWS_REGION`, else `AWS_DEFAULT_REGION`. */
  readonly region?: string;
  /** Default `AWS_ACCESS_KEY_ID` and its companions, else the SDK's provider chain. */
  readonly credentials?: AwsCredentials | (() => Promise<AwsCredentials>);
  /** Default `AWS_ENDPOINT_URL_SSM`, else `AWS_ENDPOINT_URL`, else the region's. */
  readonly endpoint?: string;
  /** Your own client, in place of `region`, `credentials`, `endpoint` and `tls`. */
  readonly client?: SsmClientLike;
  /** Milliseconds between two looks of a watch. Default 30,000. */
  readonly pollInterval?: number;
}

export type SsmLoaderOptions = SsmOptions &
  (
    | {
        /** Reads the parameters below this one; `/` nests. */
        readonly path: string;
        readonly key?: undefined;
        readonly format?: undefined;
      }
    | (DocumentOptions & { readonly path?: undefined })
  );
