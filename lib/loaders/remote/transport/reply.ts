import type { IncomingMessage } from 'node:http';
import type { TLSSocket } from 'node:tls';
import { StoreError } from '../store-error.js';
import type { Call } from './call.js';
import { networkError } from './network-error.js';

/** Room for the 10 MiB that a source may have, in base64. */
const MAX_REPLY_BYTES = 16 * 1024 * 1024;
const NEWLINE = 0x0a;

/** A reply whose body is still to be read, once. */
export class Reply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;

  constructor(
    readonly host: string,
    private readonly message: IncomingMessage,
    private readonly call: Call,
  ) {
    this.status = message.statusCode ?? 0;
    this.headers = message.headers;
  }

  get isRedirect(): boolean {
    return this.status >= 300 && this.status < 400;
  }

  /** The extended key usages of the server's certificate. Ask before the body is read. */
  certificateUses(): readonly string[] | undefined {
    const socket = this.message.socket as Partial<TLSSocket> | null;
    return socket?.getPeerCertificate?.()?.ext_key_usage;
  }

  /** Closes the connection without reading the body. */
  discard(): void {
    this.message.destroy();
  }

  async bytes(): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of this.#chunks()) {
      this.#checkSize((size += chunk.length));
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }

  /** `undefined` if the body is not JSON. */
  async json(): Promise<unknown> {
    return parseJson(await this.bytes());
  }

  /** Reads a stream that has one JSON value on each line. */
  async *jsonLines(): AsyncGenerator<unknown> {
    let parts: Buffer[] = [];
    let size = 0;
    for await (let rest of this.#chunks()) {
      for (let end: number; (end = rest.indexOf(NEWLINE)) >= 0; rest = rest.subarray(end + 1)) {
        yield parseJson(Buffer.concat([...parts, rest.subarray(0, end)]));
        [parts, size] = [[], 0];
      }
      this.#checkSize((size += rest.length));
      parts.push(rest);
    }
  }

  async *#chunks(): AsyncGenerator<Buffer> {
    try {
      yield* this.message as AsyncIterable<Buffer>;
    } catch (error) {
      throw networkError(error, this.host, this.call);
    }
  }

  #checkSize(size: number): void {
    if (size <= MAX_REPLY_BYTES) return;
    throw new StoreError(`${this.host} sent a reply larger than the limit of 16 MiB`, {
      hint: 'read a narrower part of the store',
    });
  }
}

export function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}
