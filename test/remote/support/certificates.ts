import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sandbox } from '../../support/sandbox.js';

/** A new authority, with a certificate for 127.0.0.1 and `store.test` and one for a client. */
export function makeCertificates() {
  const folder = sandbox({ 'openssl.cnf': '[req]\ndistinguished_name = dn\n[dn]\n' });
  const issue = (name: string, subject: string, ...extensions: string[]) =>
    execFileSync(
      'openssl',
      [
        ...'req -x509 -config openssl.cnf -days 2 -nodes -newkey ec'.split(' '),
        ...['-pkeyopt', 'ec_paramgen_curve:prime256v1', '-subj', subject],
        ...['-keyout', `${name}.key`, '-out', `${name}.pem`],
        ...(name === 'ca' ? [] : ['-CA', 'ca.pem', '-CAkey', 'ca.key']),
        ...extensions.flatMap((extension) => ['-addext', extension]),
      ],
      { cwd: folder, stdio: 'pipe' },
    );
  issue('ca', '/CN=Test authority', 'basicConstraints=critical,CA:TRUE');
  issue('server', '/O=Test server', 'subjectAltName=IP:127.0.0.1,DNS:store.test');
  issue('root', '/CN=root', 'subjectAltName=IP:127.0.0.1');
  issue('serving', '/O=Test server', 'subjectAltName=IP:127.0.0.1', 'extendedKeyUsage=serverAuth');
  issue('client', '/O=Test client', 'extendedKeyUsage=clientAuth');
  issue('named', '/CN=app', 'extendedKeyUsage=clientAuth');

  const path = (name: string) => join(folder, name);
  const read = (name: string) => readFileSync(path(name), 'utf8');
  const side = (name: string) => ({
    ca: read('ca.pem'),
    cert: read(`${name}.pem`),
    key: read(`${name}.key`),
  });
  const server = { ...side('server'), requestCert: true };
  return { folder, path, server, client: side('client'), namedClient: side('named') };
}
