import { SourceError } from '../../../layers/source-error.js';
import type { SourceContext } from '../../loader.js';
import { type Call, untilEnd } from '../transport/call.js';
import type { AwsOptions } from './options.js';
import { RequestHandler } from './request-handler.js';
import { type AwsService, hasCorrectedClock, sdkError } from './sdk-error.js';
import { type ClientSettings, clientSettings } from './settings.js';

/** What is passed to a client's `send` beside the command. */
export interface SendOptions {
  readonly abortSignal: AbortSignal;
}

interface ClientConfig extends ClientSettings {
  readonly requestHandler: RequestHandler;
  readonly maxAttempts: number;
}

/** @param load a plain `require` of the package, which bundlers can follow */
export function loadSdk<Sdk>(name: string, load: () => Sdk): Sdk {
  try {
    return load();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'MODULE_NOT_FOUND' || !message.includes(`'${name}'`)) throw error;
    throw new SourceError(`needs the package ${name}, which is not installed`, {
      hint: `run: npm install ${name}`,
    });
  }
}

/** An SDK client whose requests end with their call, and whose errors become `StoreError`s. */
export class AwsConnection<Client> {
  /** What messages call the server. */
  readonly host: string = 'AWS';
  readonly #client: Client;
  readonly #handler?: RequestHandler;

  constructor(
    private readonly service: AwsService,
    createClient: (config: ClientConfig) => Client,
    options: AwsOptions,
    context: SourceContext,
  ) {
    if (options.client) {
      this.#client = options.client as Client;
      return;
    }
    const settings = clientSettings(options, service, context);
    if (settings.endpoint) this.host = new URL(settings.endpoint).host;
    this.#handler = new RequestHandler(options.tls, context);
    // The SDK's own retries wait on timers that keep the process alive.
    this.#client = createClient({ ...settings, requestHandler: this.#handler, maxAttempts: 1 });
  }

  /** Runs one operation. The SDK does not heed the signal while it looks for credentials. */
  run<T>(call: Call, send: (client: Client, options: SendOptions) => Promise<T>): Promise<T> {
    const attempt = (): Promise<T> => send(this.#client, { abortSignal: call.signal });
    this.#handler?.expect(call);
    return untilEnd(call, this.host, () =>
      attempt()
        .catch((error: unknown) => (hasCorrectedClock(error) ? attempt() : Promise.reject(error)))
        .catch((error: unknown) => Promise.reject(sdkError(error, this.service, this.host, call))),
    );
  }
}
