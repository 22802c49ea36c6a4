import { type FailureTraits, foreignReply, statusFailure, StoreFailure } from '../failure.js';

interface KnownRefusal extends FailureTraits {
  readonly pattern: RegExp;
  readonly reason: string;
}

const REFUSALS = {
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
} satisfies Record<string, KnownRefusal>;

type Kind = keyof typeof REFUSALS;

/** An error that etcd itself gave. Unless it is transient, every member would give the same. */
export class Refusal extends StoreFailure {
  constructor(
    readonly kind: Kind,
    host: string,
  ) {
    const known: KnownRefusal = REFUSALS[kind];
    super(`${host} ${known.reason}`, known);
  }

  /** Some releases answer a watch whose token has expired with "permission denied". */
  get mayYieldToLogin(): boolean {
    return this.kind === 'token' || this.kind === 'anonymous' || this.kind === 'permission';
  }
}

export function isRefusal(error: unknown, kind: Kind): boolean {
  return error instanceof Refusal && error.kind === kind;
}

/** @param text etcd's own words, which only choose among ours */
export function refusalIn(text: string, host: string): Refusal | undefined {
  const kind = (Object.keys(REFUSALS) as Kind[]).find((each) => REFUSALS[each].pattern.test(text));
  return kind && new Refusal(kind, host);
}

export function errorReply(text: string, host: string, status: number): StoreFailure {
  if (status === 404) return foreignReply(host, 'etcd 3.4 or later with its JSON gateway');
  return refusalIn(text, host) ?? statusFailure(host, status);
}
