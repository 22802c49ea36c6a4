import { SourceError } from '../../../layers/source-error.js';
import { readTokenFile } from '../credential-file.js';
import type { AppRoleLogin, KubernetesLogin, VaultLoaderOptions } from './options.js';

const POD_TOKEN_FILE = '/var/run/secrets/kubernetes.io/serviceaccount/token';

export interface LoginMethod {
  readonly name: string;
  readonly path: string;
  /** Equal for two loaders that log in alike. It holds credentials, so it is never shown. */
  readonly id: string;
  /** What to tell the user if the login is refused. */
  readonly hint: string;
  /** Vault counts refused logins, and then refuses good credentials too. */
  readonly canLockOut?: boolean;
  body(cwd: string): object;
}

/** `undefined` if the loader reads with a token. */
export function loginMethodOf(options: VaultLoaderOptions): LoginMethod | undefined {
  const given = (['token', 'appRole', 'kubernetes'] as const).filter((name) => options[name]);
  if (given.length > 1) {
    throw new SourceError(`has both ${given[0]} and ${given[1]}`, {
      hint: 'give one way to log in',
    });
  }
  if (options.appRole) return appRole(options.appRole);
  return options.kubernetes ? kubernetes(options.kubernetes) : undefined;
}

function appRole({ roleId, secretId, mount = 'approle' }: AppRoleLogin): LoginMethod {
  if (!roleId) throw new SourceError('needs appRole.roleId');
  const path = loginPath(mount);
  const body = { role_id: roleId.trim(), secret_id: secretId?.trim() };
  return {
    name: 'AppRole',
    path,
    id: JSON.stringify([path, body]),
    hint: secretId
      ? 'check roleId, secretId and mount; a secret id may have expired or been used up'
      : 'no secretId was given; check that, roleId and mount',
    canLockOut: true,
    body: () => body,
  };
}

function kubernetes({ role, tokenFile, mount = 'kubernetes' }: KubernetesLogin): LoginMethod {
  if (!role) throw new SourceError('needs kubernetes.role');
  const path = loginPath(mount);
  const setting = tokenFile ? 'kubernetes.tokenFile' : "the pod's service account token";
  return {
    name: 'Kubernetes',
    path,
    id: JSON.stringify([path, role, tokenFile]),
    hint: "check role and mount, and that the role is bound to the pod's service account and namespace",
    // Kubernetes rotates the token, so each login reads the file.
    body: (cwd) => ({ role, jwt: readTokenFile(setting, tokenFile || POD_TOKEN_FILE, cwd) }),
  };
}

/** Vault's tools take a mount with or without `auth/`. */
function loginPath(mount: string): string {
  return `auth/${mount.replace(/^\/?(auth\/)?|\/$/g, '')}/login`;
}
