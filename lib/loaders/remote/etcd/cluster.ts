import type { Patience } from '../options.js';
import { foreignReply, StoreError } from '../store-error.js';
import type { Address } from '../transport/address.js';
import { type Call, type Caller, within } from '../transport/call.js';
import { send } from '../transport/http.js';
import type { Reply } from '../transport/reply.js';
import { retrying } from '../transport/retry.js';
import { EtcdError, isEtcdError } from './etcd-error.js';
import { replyError } from './reply-error.js';
import type { EtcdSettings } from './settings.js';

/** Calls a method of the JSON gateway, such as `kv/range`. Throws unless the status is 200. */
export type Post = (method: string, body: object) => Promise<Reply>;
export type Task<T> = (post: Post, call: Call) => Promise<T>;

/** Chooses the member to ask, and keeps the login fresh. */
export class Cluster {
  #current = 0;
  /** Empty where the cluster has logins switched off. */
  #token?: string;

  constructor(
    private readonly settings: EtcdSettings,
    private readonly patience: Patience,
    private readonly cwd: string,
  ) {}

  get size(): number {
    return this.settings.members.length;
  }

  /** Tries each member in turn, and all of them again after a pause. */
  onAnyMember<T>(call: Call, task: Task<T>): Promise<T> {
    return retrying(call, this.patience.retries, async () => {
      const errors: StoreError[] = [];
      const first = this.#current;
      do {
        try {
          return await this.#onMember((first + errors.length) % this.size, call, task);
        } catch (error) {
          if (!isMemberError(error)) throw error;
          errors.push(error as StoreError);
        }
      } while (errors.length < this.size && !call.signal.aborted);
      throw new StoreError(errors.map(({ reason }) => reason).join('; '), {
        hint: errors[0].details.hint,
        isTransient: errors.some(({ isTransient }) => isTransient),
        isUnreachable: errors.every(({ isUnreachable }) => isUnreachable),
      });
    });
  }

  /** One try. If it fails, the next goes to another member. */
  onCurrentMember<T>(caller: Caller, task: Task<T>): Promise<T> {
    return this.#onMember(this.#current, caller, task);
  }

  async #onMember<T>(index: number, caller: Caller, task: Task<T>): Promise<T> {
    // A member that hangs must leave time for the others.
    const share = Math.ceil(this.patience.timeout / this.size);
    this.#current = index;
    try {
      return await within(caller, share, (call) =>
        this.#asUser(this.settings.members[index], call, task),
      );
    } catch (error) {
      if (isMemberError(error)) {
        if (this.#current === index) this.#current = (index + 1) % this.size;
        // A cluster that was restored from a backup hangs on a token that is newer than the backup.
        this.#token = undefined;
      }
      throw error;
    }
  }

  async #asUser<T>(member: Address, call: Call, task: Task<T>): Promise<T> {
    const runWith = (token = ''): Promise<T> => task(this.#poster(member, call, token), call);
    const { login } = this.settings;
    if (!login) return runWith();
    try {
      if (this.#token !== undefined) return await runWith(this.#token);
    } catch (error) {
      if (!(error instanceof EtcdError && error.callsForLogin)) throw error;
    }
    this.#token = await logIn(this.#poster(member, call, ''), login);
    return runWith(this.#token);
  }

  #poster({ url, basePath }: Address, call: Call, token: string): Post {
    const headers = {
      'content-type': 'application/json',
      // Without it, etcd takes the name in the gateway's own certificate for the user.
      accept: 'application/json',
      // Without it, a member that is cut off from the others keeps a watch open and silent.
      'grpc-metadata-hasleader': 'true',
      ...(token && { authorization: token }),
    };
    const server = { url, tls: this.settings.tls, cwd: this.cwd };
    return async (method, body) => {
      const path = `${basePath}/v3/${method}`;
      const reply = await send(
        { ...server, method: 'POST', path, headers, body: JSON.stringify(body) },
        call,
      );
      if (reply.status === 200) return reply;
      throw await replyError(reply, { ...server, basePath }, call);
    };
  }
}

async function logIn(post: Post, login: object): Promise<string> {
  try {
    const reply = await post('auth/authenticate', login);
    const { token } = Object(await reply.json()) as { token?: unknown };
    if (typeof token !== 'string') throw foreignReply(reply.host, 'etcd');
    return token;
  } catch (error) {
    if (isEtcdError(error, 'loginsOff')) return '';
    throw error;
  }
}

/** Whether another member might answer where this one did not. */
function isMemberError(error: unknown): boolean {
  return error instanceof StoreError && (error.isTransient || !(error instanceof EtcdError));
}
