// The one endpoint of Kubernetes that Vault asks during a login: TokenReview.
import { generateKeyPairSync, randomUUID, sign } from 'node:crypto';
import { json } from 'node:stream/consumers';
import { serve } from './servers.js';

const encoded = (part: object) => Buffer.from(JSON.stringify(part)).toString('base64url');

export async function startTokenReview() {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  /** The tokens that are still good, with their users. */
  const users = new Map<string, object>();

  /** A projected token of a service account in the namespace `default`. */
  function issue(name: string) {
    const [uid, username] = [randomUUID(), `system:serviceaccount:default:${name}`];
    const now = Math.floor(Date.now() / 1e3);
    const claims = {
      ...{ sub: username, aud: ['vault'], iat: now, nbf: now, exp: now + 3_600 },
      'kubernetes.io': { namespace: 'default', serviceaccount: { name, uid } },
    };
    const signed = `${encoded({ alg: 'ES256' })}.${encoded(claims)}`;
    const key = { key: privateKey, dsaEncoding: 'ieee-p1363' } as const;
    const token = `${signed}.${sign('sha256', Buffer.from(signed), key).toString('base64url')}`;
    users.set(token, { username, uid });
    return token;
  }

  const { url } = await serve(async (request, response) => {
    const { spec } = (await json(request)) as any;
    const user = users.get(spec.token);
    const status = { authenticated: Boolean(user), user, audiences: spec.audiences };
    response.writeHead(201, { 'content-type': 'application/json' }).end(JSON.stringify({ status }));
  });
  return { url, issue, users };
}
