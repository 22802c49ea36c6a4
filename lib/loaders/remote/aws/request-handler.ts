import { Readable } from 'node:stream';
import type { SourceContext } from '../../loader.js';
import type { TlsOptions } from '../options.js';
import { type Call, within } from '../transport/call.js';
import { send } from '../transport/http.js';

interface SdkRequest {
  readonly protocol: string;
  readonly hostname: string;
  readonly port?: number;
  readonly method: string;
  readonly path: string;
  readonly query?: Record<string, string | string[] | null>;
  readonly headers: Record<string, string>;
  readonly body?: string | Uint8Array;
}

interface SdkResult {
  readonly response: { statusCode: number; headers: object; body: Readable };
}

/** Sends the SDK's signed requests, since its own handler has no size limit and cannot `unref`. */
export class RequestHandler {
  readonly #calls = new WeakMap<object, Call>();
  readonly #tls?: TlsOptions;
  readonly #context: SourceContext;
  #latest?: Call;

  constructor(tls: TlsOptions | undefined, context: SourceContext) {
    this.#tls = tls;
    this.#context = context;
  }

  /** Notes a call before the SDK is used for it. The SDK hands `handle` only the call's signal. */
  expect(call: Call): void {
    this.#calls.set(call.signal, call);
    this.#latest = call;
  }

  handle(request: SdkRequest, { abortSignal }: { abortSignal?: object } = {}): Promise<SdkResult> {
    const call = abortSignal && this.#calls.get(abortSignal);
    if (call) return this.#exchange(request, call, this.#tls);
    // A credential provider is asking another service, and may outlast the call that needed it.
    const { isBackground = false, timeout = 10_000 } = this.#latest ?? {};
    const caller = { signal: this.#context.signal, isBackground };
    return within(caller, timeout, (own) => this.#exchange(request, own));
  }

  async #exchange(request: SdkRequest, call: Call, tls?: TlsOptions): Promise<SdkResult> {
    const { protocol, hostname, port, method, headers, body } = request;
    const url = new URL(`${protocol}//${hostname}${port ? `:${port}` : ''}`);
    const { cwd } = this.#context;
    const reply = await send({ url, path: pathOf(request), method, headers, body, tls, cwd }, call);
    const stream = Readable.from([await reply.bytes()], { objectMode: false });
    return { response: { statusCode: reply.status, headers: reply.headers, body: stream } };
  }
}

function pathOf({ path, query = {} }: SdkRequest): string {
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, value ?? ''].map(encodeURIComponent).join('=')),
  );
  return pairs.length ? `${path}?${pairs.join('&')}` : path;
}
