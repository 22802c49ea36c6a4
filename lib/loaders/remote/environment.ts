// Reads the variables that the stores' own tools read, by the rules that those tools share.
import type { SourceContext } from '../loader.js';
import type { TlsOptions } from './options.js';
import { StoreError } from './store-error.js';
import type { NamedTls, TlsPart } from './transport/tls.js';

export type Environment = SourceContext['env'];

const PROXY_VARIABLES = ['HTTPS_PROXY', 'https_proxy', 'HTTP_PROXY', 'http_proxy'];

/** The tools are written in Go, which takes these words for true. */
export function isTrue(text: string | undefined): boolean {
  return /^(1|t|true)$/i.test(text ?? '');
}

/**
 * Fills what the `tls` option leaves open.
 *
 * @param variables for each part, its variables; the first that is set wins
 */
export function tlsFrom(
  given: TlsOptions | undefined,
  env: Environment,
  variables: Partial<Record<TlsPart | 'servername', readonly string[]>>,
): NamedTls {
  const tls = { ...given };
  const names: Record<string, string> = {};
  for (const part of ['ca', 'cert', 'key', 'servername'] as const) {
    const name = variables[part]?.find((each) => env[each]);
    if (tls[part] || !name) continue;
    // The tools drop a port from the server's name.
    tls[part] = part === 'servername' ? env[name]?.replace(/:\d+$/, '') : env[name];
    names[part] = name;
  }
  return { ...tls, names };
}

/** Warns of a variable that would make the store's own tools skip the certificate check. */
export function warnOfSkippedCheck(
  { warn }: SourceContext,
  variable: string,
  caVariable: string,
): void {
  warn(
    `${variable} is not supported, and the server's certificate is checked all the same; ` +
      `give its authority as ${caVariable} or tls.ca, and remove the variable`,
  );
}

export function unsupported(variable: string, hint: string): StoreError {
  return new StoreError(`${variable} is set, but is not supported`, { hint });
}

/** Names a proxy variable when a store is out of reach, since the store's own tools would use it. */
export function withProxyHint(error: StoreError, env: Environment): StoreError {
  const variable = error.isUnreachable && PROXY_VARIABLES.find((name) => env[name]);
  if (!variable) return error;
  const hint = `${error.details.hint}; ${variable} is set, but proxies are not supported`;
  return new StoreError(error.reason, { ...error, hint });
}
