import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import { readCredential } from '../credential-file.js';
import type { TlsOptions } from '../options.js';
import { StoreError } from '../store-error.js';

const PEM_START = '-----BEGIN ';

export type TlsPart = 'ca' | 'cert' | 'key';

export interface NamedTls extends TlsOptions {
  /** The variables that gave some of the parts. Messages name those instead of the options. */
  readonly names?: Partial<Record<TlsPart, string>>;
}

export type TlsSettings = SecureContextOptions & { readonly servername?: string };

/** Reads the files anew each time, so that a renewed certificate needs no restart. */
export function readTls(options: NamedTls, cwd: string): TlsSettings {
  const nameOf = (part: TlsPart): string => options.names?.[part] ?? `tls.${part}`;
  const ca = readFolder(nameOf('ca'), options.ca, cwd) ?? readPem(nameOf('ca'), options.ca, cwd);
  const cert = readPem(nameOf('cert'), options.cert, cwd);
  const key = readPem(nameOf('key'), options.key, cwd);
  const pair = `${nameOf('cert')} and ${nameOf('key')}`;
  if (!cert !== !key) throw new StoreError(`${pair} must be given together`);
  const { passphrase, servername } = options;
  try {
    if (key) createSecureContext({ cert, key, passphrase });
  } catch {
    throw new StoreError(`${pair} are not a usable pair`, {
      hint: 'check that they belong together, and give tls.passphrase for an encrypted key',
    });
  }
  return { ca, cert, key, passphrase, ...(servername && { servername }) };
}

function isPath(given: TlsOptions['ca']): given is string {
  return typeof given === 'string' && given !== '' && !given.includes(PEM_START);
}

/** Messages never name the path, which may be a key that lacks its PEM header. */
function readPem(name: string, given: TlsOptions['ca'], cwd: string): string | undefined {
  if (!given) return undefined;
  const pem = isPath(given) ? readCredential(name, given, cwd) : Buffer.from(given).toString();
  if (pem === undefined) {
    throw new StoreError(`${name} is neither PEM text nor the path of a file that exists`);
  }
  if (!pem.includes(PEM_START)) throw new StoreError(`${name} is not in the PEM format`);
  return pem;
}

/** The PEM files of a folder; `undefined` if `given` is no folder that can be listed. */
function readFolder(name: string, given: TlsOptions['ca'], cwd: string): string[] | undefined {
  const files = isPath(given) ? listFiles(resolve(cwd, given)) : undefined;
  const pems = files
    ?.map((file) => readCredential(name, file, cwd) ?? '')
    .filter((text) => text.includes(PEM_START));
  if (pems?.length === 0) throw new StoreError(`the folder of ${name} has no PEM file`);
  return pems;
}

function listFiles(folder: string): string[] | undefined {
  try {
    return readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .map((name) => join(folder, name))
      .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  } catch {
    return undefined;
  }
}
