import { resolve } from 'node:path';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import type { SourceError } from '../../../layers/source-error.js';
import { inspectPath, readText } from '../../read-file.js';
import { StoreFailure } from '../failure.js';
import type { TlsOptions } from '../options.js';

const PEM_START = '-----BEGIN ';

export type TlsSettings = SecureContextOptions & { readonly servername?: string };

/** Reads the files anew each time, so that a renewed certificate needs no restart. */
export function readTls(options: TlsOptions, cwd: string): TlsSettings {
  const [ca, cert, key] = (['ca', 'cert', 'key'] as const).map((part) =>
    readPem(`tls.${part}`, options[part], cwd),
  );
  if (!cert !== !key) throw new StoreFailure('tls.cert and tls.key must be given together');
  const { passphrase, servername } = options;
  try {
    if (key) createSecureContext({ cert, key, passphrase });
  } catch {
    throw new StoreFailure('tls.cert and tls.key are not a usable pair', {
      hint: 'check that they belong together, and give tls.passphrase for an encrypted key',
    });
  }
  return { ca, cert, key, passphrase, ...(servername && { servername }) };
}

function readPem(option: string, given: TlsOptions['ca'], cwd: string): string | undefined {
  if (!given) return undefined;
  const isPath = typeof given === 'string' && !given.includes(PEM_START);
  const pem = isPath ? readPemFile(option, resolve(cwd, given)) : Buffer.from(given).toString();
  if (!pem.includes(PEM_START)) throw new StoreFailure(`${option} is not in the PEM format`);
  return pem;
}

/** Never names the path, which may be a key that lacks its PEM header. */
function readPemFile(option: string, path: string): string {
  try {
    const stats = inspectPath(path);
    if (stats) return readText(path, stats);
  } catch (error) {
    throw new StoreFailure(`the file of ${option} ${(error as SourceError).message}`);
  }
  throw new StoreFailure(`${option} is neither PEM text nor the path of a file that exists`);
}
