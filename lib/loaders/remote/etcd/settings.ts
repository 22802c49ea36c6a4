import type { SourceContext } from '../../loader.js';
import { isTrue, tlsFrom, unsupported, warnOfSkippedCheck } from '../environment.js';
import { StoreError } from '../store-error.js';
import { type Address, parseAddress } from '../transport/address.js';
import type { NamedTls } from '../transport/tls.js';
import type { EtcdOptions } from './options.js';

const TLS_VARIABLES = { ca: ['ETCDCTL_CACERT'], cert: ['ETCDCTL_CERT'], key: ['ETCDCTL_KEY'] };

export interface EtcdSettings {
  readonly members: readonly Address[];
  readonly login?: { readonly name: string; readonly password: string };
  readonly tls: NamedTls;
}

/** etcdctl's variables describe one cluster, so none of them counts beside `endpoints`. */
export function etcdSettings(options: EtcdOptions, context: SourceContext): EtcdSettings {
  const env = options.endpoints === undefined ? context.env : {};
  if (env.ETCDCTL_DISCOVERY_SRV) {
    throw unsupported('ETCDCTL_DISCOVERY_SRV', 'list the members in the endpoints option');
  }
  if (isTrue(env.ETCDCTL_INSECURE_SKIP_TLS_VERIFY)) {
    warnOfSkippedCheck(context, 'ETCDCTL_INSECURE_SKIP_TLS_VERIFY', 'ETCDCTL_CACERT');
  }
  const tls = tlsFrom(options.tls, env, TLS_VARIABLES);
  const prefersTls = Boolean(options.tls ?? tls.ca ?? tls.cert);
  const members = parseEndpoints(options.endpoints ?? env.ETCDCTL_ENDPOINTS ?? [], prefersTls);

  const fallback =
    members.find(({ username }) => username) ?? splitUser(env.ETCDCTL_USER, env.ETCDCTL_PASSWORD);
  const name = options.username ?? fallback.username;
  const password = options.password ?? fallback.password;
  return { members, tls, login: name ? { name, password } : undefined };
}

function parseEndpoints(endpoints: string | readonly string[], prefersTls: boolean): Address[] {
  // A comma between the scheme and an `@` belongs to a password.
  const list =
    typeof endpoints === 'string' ? endpoints.split(/,(?![^/]*@)/).filter(Boolean) : endpoints;
  if (!list.length) {
    throw new StoreError('it has no address', {
      hint: 'give the endpoints option, or set ETCDCTL_ENDPOINTS',
    });
  }
  return list.map((text, at) => parseAddress(text, `endpoint ${at + 1}`, prefersTls));
}

/** etcdctl takes `name:password` as the user, unless the password has its own variable. */
function splitUser(user = '', password = ''): Pick<Address, 'username' | 'password'> {
  const colon = password ? -1 : user.indexOf(':');
  if (colon < 0) return { username: user, password };
  return { username: user.slice(0, colon), password: user.slice(colon + 1) };
}
