import { StoreError } from '../store-error.js';

export interface Address {
  /** Without credentials. */
  readonly url: URL;
  /** Where a proxy has mounted the API. It has no final `/`. */
  readonly basePath: string;
  readonly username: string;
  readonly password: string;
}

/** @param option what to call the address in a message, since its text may hold a password */
export function parseAddress(given: string | URL, option: string, prefersTls: boolean): Address {
  const text = String(given).trim();
  if (/^unixs?:/.test(text)) {
    throw new StoreError(`${option} is a Unix socket, which is not supported`, {
      hint: 'give an http or https address',
    });
  }
  try {
    const url = new URL(text.includes('://') ? text : `http${prefersTls ? 's' : ''}://${text}`);
    // An `@` after the host means that an unescaped password was taken for the port.
    const isSound = /^https?:$/.test(url.protocol) && !url.pathname.includes('@');
    if (isSound && !url.search && !url.hash) {
      return {
        url: new URL(url.origin),
        basePath: url.pathname.replace(/\/$/, ''),
        username: decodeURIComponent(url.username),
        password: decodeURIComponent(url.password),
      };
    }
  } catch {
    // The parser's error is dropped, because it quotes the address with its password.
  }
  throw new StoreError(`${option} is not an http or https address`, {
    hint: 'write it like https://host:port, and percent-encode a password in it',
  });
}

/** The `Authorization` header for `user:password`. */
export function basicLogin(login: string): string {
  return `Basic ${Buffer.from(login).toString('base64')}`;
}

/** A key as a part of a URL's path. Its slashes stay. */
export function encodePath(key: string): string {
  return key.split('/').map(encodeURIComponent).join('/');
}
