import type { SourceContext } from '../../loader.js';
import { parseAddress } from '../transport/address.js';
import type { AwsCredentials, AwsOptions } from './options.js';
import type { AwsService } from './sdk-error.js';

export interface ClientSettings extends Pick<AwsOptions, 'region' | 'credentials' | 'endpoint'> {
  readonly profile?: string;
}

/**
 * The settings that the options and the app's environment give. The SDK resolves the rest, from
 * `process.env`, the profile and the machine's role.
 */
export function clientSettings(
  options: AwsOptions,
  service: AwsService,
  context: SourceContext,
): ClientSettings {
  const { env } = context;
  const ignoresVariables = env.AWS_IGNORE_CONFIGURED_ENDPOINT_URLS === 'true';
  const inVariables = env[service.endpointVariable] || env.AWS_ENDPOINT_URL;
  const endpoint = options.endpoint || (ignoresVariables ? undefined : inVariables);
  const address = endpoint ? parseAddress(endpoint, 'endpoint', true) : undefined;
  const credentials = options.credentials ?? keysIn(context);
  return {
    region: options.region || env.AWS_REGION || env.AWS_DEFAULT_REGION || undefined,
    // The SDK writes to the object that it is given.
    credentials: typeof credentials === 'object' ? { ...credentials } : credentials,
    endpoint: address && address.url.origin + address.basePath,
    profile: env.AWS_PROFILE || undefined,
  };
}

function keysIn({ env, warn }: SourceContext): AwsCredentials | undefined {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
  if (!accessKeyId || !secretAccessKey) return undefined;
  if (env.AWS_PROFILE) {
    warn(
      'AWS_ACCESS_KEY_ID and AWS_PROFILE are both set: the configuration is read with the keys, ' +
        "while the AWS SDK's own clients take the profile; remove one of them",
    );
  }
  return { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN || undefined };
}
