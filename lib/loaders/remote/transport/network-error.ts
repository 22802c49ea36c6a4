import { type ErrorTraits, noAnswer, StoreError } from '../store-error.js';
import type { Call } from './call.js';

const UNREACHABLE = {
  hint: 'check the address, and that the store is up',
  isTransient: true,
  isUnreachable: true,
};

/** The first row that matches Node's error code gives the message. */
const KNOWN_ERRORS: readonly (readonly [RegExp, string, ErrorTraits])[] = [
  [/^ECONNREFUSED$/, 'refused the connection', UNREACHABLE],
  [/^(ENOTFOUND|EAI_AGAIN)$/, 'is not a known host name', UNREACHABLE],
  [/^(ETIMEDOUT|EHOSTUNREACH|ENETUNREACH)$/, 'cannot be reached', UNREACHABLE],
  [
    /^(ECONNRESET|EPIPE|ERR_STREAM_PREMATURE_CLOSE)$/,
    'closed the connection',
    { hint: 'check whether it needs https or a client certificate', isTransient: true },
  ],
  [
    /^ERR_TLS_CERT_ALTNAME_INVALID$/,
    'has a certificate for another name',
    { hint: 'use that name in the address, or give it as tls.servername' },
  ],
  [
    /^ERR_SSL_.*ALERT_/,
    'refused the TLS handshake',
    { hint: 'give a client certificate that it trusts, as tls.cert and tls.key' },
  ],
  [
    /^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/,
    'has a certificate that is not valid at this time',
    { hint: "renew it, or check this machine's clock" },
  ],
  [
    /CERT|^UNABLE_TO_/,
    'has a certificate that is not trusted',
    { hint: 'give its authority as tls.ca' },
  ],
  [
    /^(EPROTO$|ERR_SSL_)/,
    'failed the TLS handshake',
    { hint: 'check whether it serves plain http, or needs a client certificate' },
  ],
  [/^HPE_/, 'does not answer in HTTP', { hint: 'check the port, and whether it needs https' }],
  [
    /^ERR_INVALID_CHAR$/,
    'was not asked, because a credential has a character that HTTP does not allow',
    {},
  ],
];

export function networkError(error: unknown, host: string, call: Call): StoreError {
  if (error instanceof StoreError) return error;
  if (call.signal.aborted) return noAnswer(host, call.timeout);
  const { code = 'unknown error' } = error as NodeJS.ErrnoException;
  const known = KNOWN_ERRORS.find(([pattern]) => pattern.test(code));
  if (!known) return new StoreError(`${host} cannot be reached (${code})`, UNREACHABLE);
  return new StoreError(`${host} ${known[1]}`, known[2]);
}
