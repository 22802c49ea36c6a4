import { types } from 'node:util';
import { MAX_DEPTH } from '../layers/limits.js';
import { flatten, upperSnake } from '../layers/names.js';
import { entriesOf } from '../layers/plain-tree.js';

export const MASK = '******';

const SECRET_ANYWHERE = /passw(or)?d|passphrase|secret|credential/;
const SECRET_ENDING = /(^|_)(KEYS?|PASS|SALT|AUTHORIZATION)$|(TOKEN|APIKEY|PRIVATEKEY)S?$|_PWD$/;
/** Reaches to the last `@`, because people leave `@`, `/` and `#` in passwords unescaped. */
const URL_PASSWORD = /(:\/\/[^\s:/]{0,256}:)[^\n]{0,4096}@/g;
const PARAMETER = /([?&;\s]|^)([\w.-]{1,64})=([^&;\s]+)/g;

/** Whether a name reads like that of a password, token, secret or key. */
export function looksSecret(name: string): boolean {
  return (
    SECRET_ANYWHERE.test(flatten(name)) || SECRET_ENDING.test(upperSnake(name).replaceAll('.', '_'))
  );
}

/** Masks the password of a URL, and secret-looking parameters of a URL or connection string. */
export function maskCredentials(text: string): string {
  return text
    .replace(URL_PASSWORD, `$1${MASK}@`)
    .replace(PARAMETER, (all, before: string, name: string) =>
      looksSecret(name) ? `${before}${name}=${MASK}` : all,
    );
}

/** A value as JSON-ready data for a report, with all that looks secret masked. */
export function displayValue(value: unknown, depth = 0): unknown {
  if (typeof value === 'string') return maskCredentials(value);
  if (typeof value === 'bigint' || typeof value === 'symbol') return String(value);
  if (typeof value === 'function') return '[function]';
  if (typeof value !== 'object' || value === null) return value;
  if (types.isDate(value)) return value.toJSON();
  if (value instanceof URL) return maskCredentials(value.href);
  const entries = depth < MAX_DEPTH ? entriesOf(value) : undefined;
  // An object of an unknown class may hold anything.
  if (!entries) return `[${value.constructor?.name || 'object'}]`;
  if (Array.isArray(value) || types.isSet(value)) {
    return entries.map(([, item]) => displayValue(item, depth + 1));
  }
  return Object.fromEntries(
    entries.map(([key, item]) => [key, looksSecret(key) ? MASK : displayValue(item, depth + 1)]),
  );
}
