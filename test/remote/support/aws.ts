import type { IncomingHttpHeaders } from 'node:http';
import type { ServerOptions } from 'node:https';
import { devNull } from 'node:os';
import { json } from 'node:stream/consumers';
import { serve } from './servers.js';

/** Keeps the real SDK away from the machine's profiles and from the instance metadata service. */
export const AWS_ENV = {
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
};
for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) delete process.env[name];
Object.assign(process.env, AWS_ENV);

export const DUMMY = { accessKeyId: 'DUMMYKEYID', secretAccessKey: 'dummy-secret-key' };

/** Keeps the real SDK on loopback, with dummy credentials. */
export function awsAt(endpoint: string) {
  return { endpoint, region: 'eu-west-1', credentials: { ...DUMMY } };
}

export type Answer = [status: number, body: object];

const SIGNATURE_LIFE_MS = 5 * 60_000;

/** A server for AWS's JSON protocol. Like AWS, it refuses a signature that is five minutes off. */
export async function serveAws(
  answer: (input: any, headers: IncomingHttpHeaders) => Answer,
  tls?: ServerOptions,
) {
  const clock = { ahead: 0 };
  const server = await serve(async (request, response) => {
    const input = await json(request).catch(() => undefined);
    if (!input) return;
    const now = Date.now() + clock.ahead;
    const signedAt = Date.parse(
      String(request.headers['x-amz-date']).replace(/(..)(..)T(..)(..)/, '-$1-$2T$3:$4:'),
    );
    const [status, body]: Answer =
      Math.abs(now - signedAt) < SIGNATURE_LIFE_MS
        ? answer(input, request.headers)
        : [400, { __type: 'InvalidSignatureException', message: 'Signature expired' }];
    const date = new Date(now).toUTCString();
    response.writeHead(status, { 'content-type': 'application/x-amz-json-1.1', date });
    response.end(JSON.stringify(body));
  }, tls);
  return { ...server, clock };
}
