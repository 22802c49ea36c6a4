import { types } from 'node:util';
import { MAX_DEPTH } from '../layers/limits.js';
import { flatten, upperSnake } from '../layers/names.js';
import { entriesOf } from '../layers/plain-tree.js';

export const MASK = '******';

const SECRET_ANYWHERE =
  /passw(or)?d|passphrase|secret|credential|(api|private|access|signing|encryption|master)key/;
const SECRET_WORD =
  /(^|_)(KEYS?|PASS|PWD|SALT|AUTHORIZATION)_?\d*$|TOKENS?(\d|$|_(?!TTL|EXPIR|LIFE|UR[LI]|TYPE|L(IMIT|ENGTH)|HEADER|ENDPOINT))/;
/** Reaches to the last `@`, because people leave `@`, `/` and `#` in passwords unescaped. */
const URL_PASSWORD = /(:\/\/[^\s:/]{0,256}:)[^\n]{0,4096}@/g;
/** A lone name before the host of a web address is a token, as in a Sentry DSN. */
const URL_TOKEN = /(https?:\/\/)[^\s:/@]{1,256}@/g;
/** A URL that lost its `@` has a password where the port would be. */
const URL_WITHOUT_AT = /(:\/\/[^\s:/@[]{0,256}:)(?![\d/\\]|memory:)[^\s"@]{1,4096}(?=[\s"]|$)/g;
const WORD_WITH_AT = /(?<![^\s"])[^\s"@]*@[^\s"]*/g;
/** What stands before the password in `user:pw@host`, `redis//:pw@host` or `redis:/:pw@host`. */
const BEFORE_PASSWORD = /^.*?:(?!\/\/)(?:\/[\w.-]*:)?/;
/** A mail address, a Windows path, an image's digest. */
const HAS_NO_PASSWORD = /^mailto:|^[a-z]:[\\/]|@sha\d{3}:/i;
const GO_DSN_PASSWORD = /^([\w.-]{1,64}:)[^\n]{0,4096}(?=@(tcp|unix)\()/;
/** A value ends at a space, unless a `;` shows that it is part of a connection string. */
const PARAMETER = /(?<![^?&;\s])([\w.-]{1,64})( = |=)([^&;=\n]{1,256}(?=;)|[^&;\s]+)/g;
const JSON_MEMBER = /"([\w.-]{1,64})"(\s{0,8}:\s{0,8})(?:"(?:[^"\\]|\\.){0,4096}"?|[^\s,}]+)/g;

/** Whether a name reads like that of a password, token, secret or key. */
export function looksSecret(name: string): boolean {
  // The shell's working directory.
  if (name === 'PWD') return false;
  return (
    SECRET_ANYWHERE.test(flatten(name)) || SECRET_WORD.test(upperSnake(name).replaceAll('.', '_'))
  );
}

/** Whether a section's name says that all below it is secret: `secrets`, `apiKeys`. */
export function namesSecrets(section: string): boolean {
  return /s$/i.test(section) && looksSecret(section);
}

/** Masks the password of a URL, and secret-looking parts of a connection string or of JSON text. */
export function maskCredentials(text: string): string {
  return text
    .replace(URL_PASSWORD, `$1${MASK}@`)
    .replace(URL_TOKEN, `$1${MASK}@`)
    .replace(GO_DSN_PASSWORD, `$1${MASK}`)
    .replace(URL_WITHOUT_AT, `$1${MASK}`)
    .replace(WORD_WITH_AT, maskMistypedUrl)
    .replace(PARAMETER, (all, name: string, equals: string) =>
      looksSecret(name.toLowerCase()) || looksSecret(name) ? name + equals + MASK : all,
    )
    .replace(JSON_MEMBER, (all, name: string, colon: string) =>
      looksSecret(name) ? `"${name}"${colon}"${MASK}"` : all,
    );
}

/** A report quotes a URL just when it is malformed, so its scheme cannot be relied on. */
function maskMistypedUrl(word: string): string {
  const at = word.lastIndexOf('@');
  const credentials = word.slice(0, at);
  if (credentials.endsWith(MASK) || HAS_NO_PASSWORD.test(word)) return word;
  const [before] = BEFORE_PASSWORD.exec(credentials) ?? [];
  return before ? before + MASK + word.slice(at) : word;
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
