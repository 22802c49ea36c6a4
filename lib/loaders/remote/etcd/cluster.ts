import { foreignReply, StoreFailure } from '../failure.js';
import type { Patience } from '../options.js';
import { type Address, parseAddress } from '../transport/address.js';
import { type Call, type Caller, within } from '../transport/call.js';
import { send } from '../transport/http.js';
import type { Reply } from '../transport/reply.js';
import { retrying } from '../transport/retry.js';
import type { EtcdOptions } from './options.js';
import { errorReply, isRefusal, Refusal } from './refusal.js';

/** Calls a method of the JSON gateway, such as `kv/range`. Throws unless the status is 200. */
export type Post = (method: string, body: object) => Promise<Reply>;
export type Task<T> = (post: Post, call: Call) => Promise<T>;

/** Chooses the member to ask, and keeps the login fresh. */
export class Cluster {
  readonly #options: EtcdOptions;
  readonly #members: readonly Address[];
  readonly #login?: { readonly name: string; readonly password: string };
  #current = 0;
  /** Empty where the cluster has logins switched off. */
  #token?: string;

  constructor(
    options: EtcdOptions,
    private readonly patience: Patience,
    private readonly cwd: string,
  ) {
    this.#options = options;
    this.#members = parseEndpoints(options);
    const inAddress = this.#members.find(({ username }) => username);
    const name = options.username ?? inAddress?.username;
    if (name) this.#login = { name, password: options.password ?? inAddress?.password ?? '' };
  }

  get size(): number {
    return this.#members.length;
  }

  /** Tries each member in turn, and all of them again after a pause. */
  onAnyMember<T>(call: Call, task: Task<T>): Promise<T> {
    return retrying(call, this.patience.retries, async () => {
      const failures: StoreFailure[] = [];
      const first = this.#current;
      do {
        try {
          return await this.#onMember((first + failures.length) % this.size, call, task);
        } catch (error) {
          if (!isMemberFault(error)) throw error;
          failures.push(error as StoreFailure);
        }
      } while (failures.length < this.size && !call.signal.aborted);
      throw new StoreFailure(failures.map(({ reason }) => reason).join('; '), {
        hint: failures[0].details.hint,
        isTransient: failures.some(({ isTransient }) => isTransient),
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
      return await within(caller, share, (call) => this.#asUser(this.#members[index], call, task));
    } catch (error) {
      if (isMemberFault(error)) {
        if (this.#current === index) this.#current = (index + 1) % this.size;
        // A cluster that was restored from a backup never answers a token from its lost future.
        this.#token = undefined;
      }
      throw error;
    }
  }

  async #asUser<T>(member: Address, call: Call, task: Task<T>): Promise<T> {
    const runWith = (token = ''): Promise<T> => task(this.#poster(member, call, token), call);
    if (!this.#login) return runWith();
    try {
      if (this.#token !== undefined) return await runWith(this.#token);
    } catch (error) {
      if (!(error instanceof Refusal && error.mayYieldToLogin)) throw error;
    }
    this.#token = await logIn(this.#poster(member, call, ''), this.#login);
    return runWith(this.#token);
  }

  #poster({ url, basePath }: Address, call: Call, token: string): Post {
    const headers = {
      'content-type': 'application/json',
      // Without it, a member that is cut off from the others keeps a watch open and silent.
      'grpc-metadata-hasleader': 'true',
      ...(token && { authorization: token }),
    };
    const common = { url, method: 'POST', headers, tls: this.#options.tls, cwd: this.cwd };
    return async (method, body) => {
      const path = `${basePath}/v3/${method}`;
      const reply = await send({ ...common, path, body: JSON.stringify(body) }, call);
      if (reply.status === 200) return reply;
      throw errorReply(String(await reply.bytes()), url.host, reply.status);
    };
  }
}

function parseEndpoints({ endpoints = [], tls }: EtcdOptions): Address[] {
  // A comma between the scheme and an `@` belongs to a password.
  const list =
    typeof endpoints === 'string' ? endpoints.split(/,(?![^/]*@)/).filter(Boolean) : endpoints;
  if (!list.length) {
    throw new StoreFailure('it has no address', { hint: 'give the endpoints option' });
  }
  return list.map((text, at) => parseAddress(text, `endpoint ${at + 1}`, Boolean(tls)));
}

async function logIn(post: Post, login: object): Promise<string> {
  try {
    const reply = await post('auth/authenticate', login);
    const { token } = Object(await reply.json()) as { token?: unknown };
    if (typeof token !== 'string') throw foreignReply(reply.host, 'etcd');
    return token;
  } catch (error) {
    if (isRefusal(error, 'loginsOff')) return '';
    throw error;
  }
}

function isMemberFault(error: unknown): boolean {
  return error instanceof StoreFailure && (error.isTransient || !(error instanceof Refusal));
}
