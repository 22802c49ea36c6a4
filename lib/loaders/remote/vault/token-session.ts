import { join } from 'node:path';
import type { SourceContext } from '../../loader.js';
import { readCredential, readTokenFile } from '../credential-file.js';
import type { Call } from '../transport/call.js';
import { Lease } from './lease.js';
import type { VaultReply, VaultServer } from './server.js';
import type { Session } from './session.js';
import { VaultVariables } from './variables.js';

/** Reads with a token that the app was given, or with none: a Vault Agent may add its own. */
export class TokenSession implements Session {
  readonly #given?: string;
  #hasToken = false;
  #isKeptAlive = false;

  constructor(
    private readonly server: VaultServer,
    token: string | undefined,
    private readonly context: SourceContext,
  ) {
    this.#given = (token || new VaultVariables(context.env).get('TOKEN'))?.trim();
  }

  get denialHint(): string {
    return this.#hasToken
      ? 'check path, mount and kvVersion; or the token has expired, is of another namespace, or lacks that policy'
      : 'no token was sent; set VAULT_TOKEN, or give the token, appRole or kubernetes option';
  }

  get(path: string, call: Call): Promise<VaultReply> {
    const token = this.#given ?? this.#tokenInFile();
    this.#hasToken = Boolean(token);
    return this.server.ask(path, token, call);
  }

  /** A watch would outlive the token. One in a file is left to whoever writes that file. */
  keepAlive(): void {
    if (!this.#given || this.#isKeptAlive) return;
    this.#isKeptAlive = true;
    new Lease(this.server, this.#given, undefined, this.context.signal);
  }

  /** The token that `vault login` or `bao login` has stored. */
  #tokenInFile(): string | undefined {
    const { env, cwd } = this.context;
    if (env.BAO_TOKEN_PATH) return readTokenFile('BAO_TOKEN_PATH', env.BAO_TOKEN_PATH, cwd);
    const home = env.HOME || env.USERPROFILE;
    return home && readCredential('~/.vault-token', join(home, '.vault-token'), cwd)?.trim();
  }
}
