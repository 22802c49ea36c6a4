// A stand-in for Secrets Manager, after the API reference of GetSecretValue.
import type { IncomingHttpHeaders } from 'node:http';
import type { ServerOptions } from 'node:https';
import { type Answer, serveAws } from './aws.js';

class SecretsManager {
  /** By id, then by stage. */
  readonly secrets = new Map<string, Record<string, string | Buffer>>();
  readonly requests: { input: any; headers: IncomingHttpHeaders }[] = [];
  /** Errors for the next requests. */
  readonly faults: string[] = [];

  /** A new current version, as a rotation makes. `null` deletes the secret. */
  write(id: string, content: string | Buffer | null) {
    if (content === null) return void this.secrets.delete(id);
    this.secrets.set(id, { AWSCURRENT: content, AWSPREVIOUS: this.secrets.get(id)?.AWSCURRENT });
  }

  answer(input: any, headers: IncomingHttpHeaders): Answer {
    this.requests.push({ input, headers });
    const { SecretId, VersionStage = 'AWSCURRENT' } = input;
    const content = this.secrets.get(SecretId)?.[VersionStage];
    const __type = this.faults.shift() ?? (content === undefined && 'ResourceNotFoundException');
    if (__type) {
      const Message = `The request was signed with ${JSON.stringify(headers)}`;
      return [__type === 'InternalServiceError' ? 500 : 400, { __type, Message }];
    }
    const value = Buffer.isBuffer(content)
      ? { SecretBinary: content.toString('base64') }
      : { SecretString: content };
    return [200, { Name: SecretId, VersionStages: [VersionStage], CreatedDate: 1.7e9, ...value }];
  }
}

export async function startSecretsManager(tls?: ServerOptions) {
  const manager = new SecretsManager();
  const server = await serveAws((input, headers) => manager.answer(input, headers), tls);
  return Object.assign(manager, server);
}
