import type { IncomingMessage } from 'node:http';
import { StoreFailure } from '../failure.js';
import type { Call } from './call.js';
import { networkFailure } from './network-failure.js';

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

  /** For a body without end, which has a JSON value on each line. */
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
      throw networkFailure(error, this.host, this.call);
    }
  }

  #checkSize(size: number): void {
    if (size <= MAX_REPLY_BYTES) return;
    throw new StoreFailure(`${this.host} sent a reply larger than the limit of 16 MiB`, {
      hint: 'read a narrower part of the store',
    });
  }
}

function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}
