import { type FailureTraits, foreignReply, statusFailure, StoreFailure } from '../failure.js';
import type { Call } from '../transport/call.js';
import { networkFailure } from '../transport/network-failure.js';

/** By the error's name. Its message can quote the request, with the session token. */
const CAUSES: readonly (readonly [RegExp, string, FailureTraits])[] = [
  [
    /^(Throttling|TooManyRequests|RequestLimitExceeded)/,
    'is throttling requests',
    { hint: "raise the retries option, or the account's throughput", isTransient: true },
  ],
  [
    /^AccessDenied/,
    'denied permission',
    { hint: 'allow ssm:GetParametersByPath or ssm:GetParameter, and kms:Decrypt for secrets' },
  ],
  [
    /^(UnrecognizedClient|InvalidClientTokenId|InvalidSignature|IncompleteSignature|ExpiredToken)/,
    'refused the credentials',
    { hint: "check the credentials, the region and this machine's clock" },
  ],
  [/^InvalidKeyId/, 'cannot use the KMS key of a parameter', { hint: 'check that it is enabled' }],
  [
    /^Validation/,
    'refused the path or key',
    { hint: 'use letters, digits and _ . - between the slashes' },
  ],
];

interface SdkError {
  readonly name?: string;
  readonly code?: string;
  readonly $metadata?: { readonly httpStatusCode?: number };
}

export function sdkFailure(error: unknown, host: string, call: Call): StoreFailure {
  if (error instanceof StoreFailure) return error;
  const { name = 'Error', code, $metadata } = Object(error) as SdkError;
  const known = CAUSES.find(([pattern]) => pattern.test(name));
  if (known) return new StoreFailure(`${host} ${known[1]} (${name})`, known[2]);

  const status = $metadata?.httpStatusCode;
  if (status) return status === 200 ? foreignReply(host, 'SSM') : statusFailure(host, status);
  if (code) return networkFailure(error, host, call);
  if (name === 'CredentialsProviderError') {
    return new StoreFailure('no AWS credentials were found', {
      hint: 'give the credentials option, set AWS_PROFILE, or attach a role',
    });
  }
  return new StoreFailure(`the AWS SDK failed (${name})`, {
    hint: 'check the region and the credentials',
    isTransient: name === 'TimeoutError',
  });
}
