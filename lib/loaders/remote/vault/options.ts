import type { PollingOptions, RemoteOptions, SecretOptions } from '../options.js';

export interface AppRoleLogin {
  readonly roleId: string | undefined;
  /** Leave it out for a role that needs none. */
  readonly secretId?: string;
  /** Where the auth method is enabled. Default `approle`. */
  readonly mount?: string;
}

export interface KubernetesLogin {
  /** The role in Vault that is bound to the pod's service account. */
  readonly role: string;
  /** Default: the file in which Kubernetes keeps the service account's token. */
  readonly tokenFile?: string;
  /** Where the auth method is enabled. Default `kubernetes`. */
  readonly mount?: string;
}

/** Each `VAULT_*` variable has a `BAO_*` twin for OpenBao, which outranks it. */
export interface VaultLoaderOptions extends RemoteOptions, PollingOptions, SecretOptions {
  /** Default `VAULT_AGENT_ADDR`, else `VAULT_ADDR`. */
  readonly url?: string;
  /** The secret's path below the mount, without `data/`. */
  readonly path: string;
  /** Where the key/value engine is enabled. Default `secret`. */
  readonly mount?: string;
  /** The version of the key/value engine. Default 2. */
  readonly kvVersion?: 1 | 2;
  /** Default `VAULT_NAMESPACE`. */
  readonly namespace?: string;
  /** Default `VAULT_TOKEN`, else the file that `vault login` wrote. */
  readonly token?: string;
  /** Logs in with an AppRole, in place of a token. */
  readonly appRole?: AppRoleLogin;
  /** Logs in with the pod's service account, in place of a token. */
  readonly kubernetes?: KubernetesLogin;
}
