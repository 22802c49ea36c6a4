import type * as Sdk from '@aws-sdk/client-ssm';
import { SourceError } from '../../../layers/source-error.js';
import type { SourceContext } from '../../loader.js';
import { foreignReply, noAnswer, StoreFailure } from '../failure.js';
import { parseAddress } from '../transport/address.js';
import type { Call } from '../transport/call.js';
import type { AwsCredentials, SsmOptions } from './options.js';
import { RequestHandler } from './request-handler.js';
import { sdkFailure } from './sdk-failure.js';

/** The most that the API gives at once. */
const PAGE_SIZE = 10;

export interface Page {
  readonly parameters: readonly Sdk.Parameter[];
  readonly nextToken?: string;
}

export function loadSdk(): typeof Sdk {
  try {
    return require('@aws-sdk/client-ssm') as typeof Sdk;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'MODULE_NOT_FOUND' || !message.includes("'@aws-sdk/client-ssm'")) throw error;
    throw new SourceError('needs the package @aws-sdk/client-ssm, which is not installed', {
      hint: 'run: npm install @aws-sdk/client-ssm',
    });
  }
}

/** The two operations that a loader needs, each as one try that ends with its call. */
export class SsmApi {
  readonly #client: Sdk.SSMClient;
  readonly #handler?: RequestHandler;
  readonly #host: string = 'AWS';

  constructor(
    private readonly sdk: typeof Sdk,
    options: SsmOptions,
    context: SourceContext,
  ) {
    if (options.client) {
      this.#client = options.client as Sdk.SSMClient;
      return;
    }
    const settings = clientSettings(options, context);
    if (settings.endpoint) this.#host = new URL(settings.endpoint).host;
    this.#handler = new RequestHandler(options.tls, context);
    // The SDK's own retries wait on timers that keep the process alive.
    this.#client = new sdk.SSMClient({
      ...settings,
      requestHandler: this.#handler,
      maxAttempts: 1,
    });
  }

  async pageBelow(Path: string, NextToken: string | undefined, call: Call): Promise<Page> {
    const input = { Path, NextToken, Recursive: true, WithDecryption: true, MaxResults: PAGE_SIZE };
    const command = new this.sdk.GetParametersByPathCommand(input);
    const output = await this.#run(call, (options) => this.#client.send(command, options));
    if (!output.Parameters && !output.NextToken) throw foreignReply(this.#host, 'SSM');
    return { parameters: output.Parameters ?? [], nextToken: output.NextToken };
  }

  /** Empty if there is no such parameter. */
  async parameter(Name: string, call: Call): Promise<Page> {
    const command = new this.sdk.GetParameterCommand({ Name, WithDecryption: true });
    return this.#run(call, async (options) => {
      try {
        const { Parameter } = await this.#client.send(command, options);
        if (!Parameter) throw foreignReply(this.#host, 'SSM');
        return { parameters: [Parameter] };
      } catch (error) {
        if ((error as Error).name === 'ParameterNotFound') return { parameters: [] };
        throw error;
      }
    });
  }

  /** The SDK does not heed the signal while it looks for credentials, or waits to retry. */
  #run<T>(call: Call, send: (options: { abortSignal: AbortSignal }) => Promise<T>): Promise<T> {
    const { signal } = call;
    this.#handler?.expect(call);
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(noAnswer(this.#host, call.timeout));
      if (signal.aborted) return giveUp();
      signal.addEventListener('abort', giveUp);
      void send({ abortSignal: signal })
        .finally(() => signal.removeEventListener('abort', giveUp))
        .then(resolve, (error: unknown) => reject(sdkFailure(error, this.#host, call)));
    });
  }
}

interface ClientSettings extends Pick<SsmOptions, 'region' | 'credentials' | 'endpoint'> {
  readonly profile?: string;
}

function clientSettings(options: SsmOptions, { env }: SourceContext): ClientSettings {
  const region = options.region || env.AWS_REGION || env.AWS_DEFAULT_REGION;
  if (!region) {
    throw new StoreFailure('it has no region', {
      hint: 'give the region or the client option, or set AWS_REGION',
    });
  }
  const endpoint = options.endpoint || env.AWS_ENDPOINT_URL_SSM || env.AWS_ENDPOINT_URL;
  const address = endpoint ? parseAddress(endpoint, 'endpoint', true) : undefined;
  const credentials = options.credentials ?? credentialsIn(env);
  return {
    region,
    // The SDK writes to the object that it is given.
    credentials: typeof credentials === 'object' ? { ...credentials } : credentials,
    endpoint: address && address.url.origin + address.basePath,
    profile: env.AWS_PROFILE || undefined,
  };
}

function credentialsIn(env: SourceContext['env']): AwsCredentials | undefined {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
  if (!accessKeyId || !secretAccessKey) return undefined;
  return { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN || undefined };
}
