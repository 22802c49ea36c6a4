import { type ErrorTraits, foreignReply, statusError, StoreError } from '../store-error.js';
import type { Call } from '../transport/call.js';
import { networkError } from '../transport/network-error.js';

/** A pattern for the name of an SDK error, and what to report for it. */
export type KnownError = readonly [name: RegExp, reason: string, traits: ErrorTraits];

/** The errors that every AWS service may give. */
const COMMON_ERRORS: readonly KnownError[] = [
  [
    /^(Throttling|TooManyRequests|RequestLimitExceeded)/,
    'is throttling requests',
    { hint: "raise the retries option, or the account's throughput", isTransient: true },
  ],
  [
    /^(UnrecognizedClient|InvalidClientTokenId|InvalidSignature|IncompleteSignature|ExpiredToken)/,
    'refused the credentials',
    { hint: "check the credentials, the region and this machine's clock" },
  ],
];

export interface AwsService {
  readonly name: string;
  /** The variable for this service's endpoint, such as `AWS_ENDPOINT_URL_SSM`. */
  readonly endpointVariable: string;
  readonly errors: readonly KnownError[];
}

interface ThrownBySdk {
  readonly name?: string;
  readonly message?: string;
  readonly code?: string;
  readonly $metadata?: { readonly httpStatusCode?: number; readonly clockSkewCorrected?: boolean };
}

/** Whether the SDK has just learnt that this machine's clock is off, and will sign by the server's. */
export function hasCorrectedClock(error: unknown): boolean {
  return (Object(error) as ThrownBySdk).$metadata?.clockSkewCorrected === true;
}

/** Never quotes the SDK's message, which can hold the request with its session token. */
export function sdkError(
  error: unknown,
  service: AwsService,
  host: string,
  call: Call,
): StoreError {
  if (error instanceof StoreError) return error;
  const { name = 'Error', message, code, $metadata } = Object(error) as ThrownBySdk;
  const known = [...service.errors, ...COMMON_ERRORS].find(([pattern]) => pattern.test(name));
  if (known) return new StoreError(`${host} ${known[1]} (${name})`, known[2]);

  const status = $metadata?.httpStatusCode;
  if (status) return status === 200 ? foreignReply(host, service.name) : statusError(host, status);
  if (code) return networkError(error, host, call);
  if (message === 'Region is missing') {
    return new StoreError('it has no region', {
      hint: 'give the region or the client option, set AWS_REGION, or give the profile a region',
    });
  }
  if (name === 'CredentialsProviderError') {
    return new StoreError('no AWS credentials were found', {
      hint: 'give the credentials option, set AWS_PROFILE, or attach a role',
    });
  }
  return new StoreError(`the AWS SDK failed (${name})`, {
    hint: 'check the region and the credentials',
    isTransient: name === 'TimeoutError',
  });
}
