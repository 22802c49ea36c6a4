import { SourceError } from '../../../layers/source-error.js';
import type { SourceContext } from '../../loader.js';
import { type Environment, isTrue, unsupported } from '../environment.js';
import type { RemoteOptions } from '../options.js';
import { StoreError } from '../store-error.js';

const NO_PROXY = 'remove it, and give an address that the app can reach directly';
/** Without these, a request would not go where or how Vault's own tools send it. */
const REFUSED = {
  PROXY_ADDR: NO_PROXY,
  HTTP_PROXY: NO_PROXY,
  WRAP_TTL: 'remove it; a wrapped reply holds no secret to read',
  MFA: 'remove it, and use a login that needs no second factor',
};
const UNITS_MS: Record<string, number> = { ms: 1, s: 1_000, m: 60_000, h: 3_600_000 };

/** The variables of Vault's and OpenBao's tools, asked for by the part after the prefix. */
export class VaultVariables {
  constructor(private readonly env: Environment) {}

  /** As in OpenBao's tools, a `BAO_` variable outranks its `VAULT_` twin even when it is empty. */
  nameOf(suffix: string): string {
    return this.env[`BAO_${suffix}`] === undefined ? `VAULT_${suffix}` : `BAO_${suffix}`;
  }

  get(suffix: string): string | undefined {
    return this.env[this.nameOf(suffix)] || undefined;
  }

  checkSupport(warn: SourceContext['warn']): void {
    for (const [suffix, hint] of Object.entries(REFUSED)) {
      if (this.get(suffix)) throw unsupported(this.nameOf(suffix), hint);
    }
    if (isTrue(this.get('SRV_LOOKUP'))) {
      throw unsupported(this.nameOf('SRV_LOOKUP'), "remove it, and give the server's own address");
    }
    if (this.get('RATE_LIMIT')) {
      warn(`${this.nameOf('RATE_LIMIT')} is not supported; raise pollInterval to ask less often`);
    }
  }

  /** The extra headers in `VAULT_HEADERS`, which proxies in front of Vault may demand. */
  headers(): Record<string, string> {
    const entries = parseHeaders(this.get('HEADERS') ?? '{}');
    if (entries) return Object.fromEntries(entries);
    throw new StoreError(`${this.nameOf('HEADERS')} is not a JSON object of headers`, {
      hint: 'give each header a text value, and name none X-Vault-...',
    });
  }

  /** The defaults for the `timeout` and `retries` options. */
  patience({ timeout, retries }: RemoteOptions): RemoteOptions {
    return {
      timeout: timeout ?? (this.#number('CLIENT_TIMEOUT', 'a duration', toMs) || undefined),
      retries: retries ?? this.#number('MAX_RETRIES', 'a whole number', toCount),
    };
  }

  #number(suffix: string, expected: string, parse: (text: string) => number): number | undefined {
    const text = this.get(suffix);
    const value = text === undefined ? undefined : parse(text);
    if (!Number.isNaN(value)) return value;
    throw new SourceError(`cannot use ${this.nameOf(suffix)}, which is not ${expected}`);
  }
}

function parseHeaders(json: string): [string, string][] | undefined {
  try {
    const parsed: unknown = JSON.parse(json);
    if (typeof parsed !== 'object' || !parsed || Array.isArray(parsed)) return undefined;
    const entries = Object.entries(parsed as Record<string, string>);
    const isValid = ([name, value]: [string, unknown]): boolean =>
      typeof value === 'string' && /^(?!x-vault-)[\w-]+$/i.test(name);
    return entries.every(isValid) ? entries : undefined;
  } catch {
    return undefined;
  }
}

function toCount(text: string): number {
  return /^\d+$/.test(text) ? Number(text) : NaN;
}

/** A number of seconds, or a Go duration such as `1m30s`. */
function toMs(text: string): number {
  let total = 0;
  const rest = text.replace(/^\d+$/, '$&s').replace(/([\d.]+)(ms|s|m|h)/gy, (_, amount, unit) => {
    total += Number(amount) * UNITS_MS[unit as string];
    return '';
  });
  return rest ? NaN : total;
}
