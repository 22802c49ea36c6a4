import type { SourceContext } from '../../loader.js';
import { foreignReply, StoreError } from '../store-error.js';
import { type Call, untilEnd } from '../transport/call.js';
import { grantIn, Lease } from './lease.js';
import { LockoutGuard } from './lockout-guard.js';
import type { LoginMethod } from './login-methods.js';
import type { VaultReply, VaultServer } from './server.js';
import type { Session } from './session.js';

/** How Vault words a policy's denial. For a dead token it lists a second error, or none. */
const DENIED_BY_POLICY = /^1 error occurred:\s+\* permission denied\s*$/;
const LOCKOUT_HINT =
  'check mount; Vault also locks a role out after five refused logins, by default for 15 minutes';

const sessionsOfApps = new WeakMap<SourceContext, Map<string, LoginSession>>();

/** An app's loaders share a login, because an AppRole's secret id may be good for one use only. */
export function loginSession(
  server: VaultServer,
  method: LoginMethod,
  context: SourceContext,
): Session {
  const sessions = sessionsOfApps.get(context) ?? new Map<string, LoginSession>();
  const id = `${server.id} ${method.id}`;
  const session = sessions.get(id) ?? new LoginSession(server, method, context);
  sessionsOfApps.set(context, sessions.set(id, session));
  return session;
}

/** Logs in, keeps the token, and logs in again only when that token no longer works. */
class LoginSession implements Session {
  readonly denialHint =
    "check path, mount and kvVersion, or add that to the policies of the login's role";
  readonly #guard = new LockoutGuard();
  #lease?: Lease;
  #loginUnderWay?: Promise<Lease>;

  constructor(
    private readonly server: VaultServer,
    private readonly method: LoginMethod,
    private readonly context: SourceContext,
  ) {}

  async get(path: string, call: Call): Promise<VaultReply> {
    const kept = this.#lease;
    if (kept && !kept.hasExpired) {
      const reply = await this.server.ask(path, kept.token, call);
      if (reply.status !== 403 || (await this.#isValid(kept, call))) return reply;
    }
    const { token } = await this.#replace(kept, call);
    return this.server.ask(path, token, call);
  }

  /** Vault answers 403 both for a dead token and for a missing policy. A login cures only the first. */
  async #isValid({ token }: Lease, call: Call): Promise<boolean> {
    const { status, body } = await this.server.ask('auth/token/lookup-self', token, call);
    // A role may leave out the default policy, which allows this request.
    return status === 200 || DENIED_BY_POLICY.test(String(body.errors));
  }

  async #replace(old: Lease | undefined, call: Call): Promise<Lease> {
    // Another loader may have logged in meanwhile.
    if (this.#lease && this.#lease !== old) return this.#lease;
    return untilEnd(call, this.server.host, () => {
      this.#loginUnderWay ??= this.#logIn(call).finally(() => (this.#loginUnderWay = undefined));
      return this.#loginUnderWay;
    });
  }

  async #logIn(call: Call): Promise<Lease> {
    this.#guard.check(call);
    const { name, path, hint, canLockOut } = this.method;
    const reply = await this.server.ask(path, undefined, call, this.method.body(this.context.cwd));
    const grant = grantIn(reply);
    if (!grant) {
      const { host, status, body } = reply;
      if (!Array.isArray(body.errors)) throw foreignReply(host, 'Vault');
      const error = new StoreError(
        `${host} refused the ${name} login at ${path} (HTTP ${status})`,
        {
          hint: canLockOut && status === 403 ? LOCKOUT_HINT : hint,
        },
      );
      if (canLockOut && status === 400) this.#guard.noteRefusal(error);
      throw error;
    }
    this.#guard.reset();
    this.#lease?.end();
    return (this.#lease = new Lease(this.server, grant.token, grant, this.context.signal));
  }
}
