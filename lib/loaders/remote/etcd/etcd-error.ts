import { type ErrorTraits, StoreError } from '../store-error.js';

interface KnownError extends ErrorTraits {
  readonly pattern: RegExp;
  readonly reason: string;
}

const KNOWN_ERRORS = {
  login: {
    pattern: /authentication failed/,
    reason: 'refused the username or password',
    hint: 'check the username and password options',
  },
  anonymous: {
    pattern: /user name is empty/,
    reason: 'requires a login',
    hint: 'give the username and password options',
  },
  permission: {
    pattern: /permission denied/,
    reason: 'denied permission',
    hint: 'grant the user a role that may read these keys',
  },
  commonName: {
    pattern: /CommonName of client/,
    reason: 'refuses a client certificate that has a common name while logins are on',
    hint: 'use a certificate without a CN, and give the username and password options',
  },
  token: {
    pattern: /invalid auth token|revision of auth store is old/,
    reason: 'no longer accepts the token of the login',
    isTransient: true,
  },
  loginsOff: { pattern: /authentication is not enabled/, reason: 'has logins switched off' },
  revision: {
    pattern: /revision has been compacted|future revision/,
    reason: 'dropped the revision that was being read',
  },
  leader: {
    pattern: /no leader|leader changed/,
    reason: 'has no leader',
    hint: 'check that most members of the cluster are up',
    isTransient: true,
  },
} satisfies Record<string, KnownError>;

type Kind = keyof typeof KNOWN_ERRORS;

/** An error that etcd itself gave. Unless it is transient, every member would give the same. */
export class EtcdError extends StoreError {
  constructor(
    readonly kind: Kind,
    host: string,
  ) {
    const known: KnownError = KNOWN_ERRORS[kind];
    super(`${host} ${known.reason}`, known);
  }

  /** A new login may help. Some releases answer a watch whose token has expired with "permission denied". */
  get callsForLogin(): boolean {
    return this.kind === 'token' || this.kind === 'anonymous' || this.kind === 'permission';
  }
}

export function isEtcdError(error: unknown, kind: Kind): boolean {
  return error instanceof EtcdError && error.kind === kind;
}

/** Recognises an error in etcd's text. The text is never quoted, as it may hold a credential. */
export function etcdErrorIn(text: string, host: string): EtcdError | undefined {
  const kind = (Object.keys(KNOWN_ERRORS) as Kind[]).find((each) =>
    KNOWN_ERRORS[each].pattern.test(text),
  );
  return kind && new EtcdError(kind, host);
}
