import { SourceError } from '../../layers/source-error.js';

export interface FailureTraits {
  readonly hint?: string;
  /** Another try may succeed. */
  readonly isTransient?: boolean;
}

/** A store that cannot be read. Its text is ours: a server's own words may quote a credential. */
export class StoreFailure extends SourceError {
  readonly isTransient: boolean;

  constructor(
    readonly reason: string,
    { hint, isTransient = false }: FailureTraits = {},
  ) {
    super(`cannot be read: ${reason}`, { hint });
    this.isTransient = isTransient;
  }
}

export function noAnswer(host: string, timeout: number): StoreFailure {
  return new StoreFailure(`${host} did not answer within ${timeout} ms`, {
    hint: 'check that the store is up and can be reached, or raise the timeout option',
    isTransient: true,
  });
}

export function foreignReply(host: string, store: string): StoreFailure {
  return new StoreFailure(`${host} does not answer like ${store}`, {
    hint: 'check the address and the port',
  });
}

/** For a status that the store's own API gives no meaning. */
export function statusFailure(host: string, status: number): StoreFailure {
  if (status === 429) {
    return new StoreFailure(`${host} is limiting requests (HTTP 429)`, { isTransient: true });
  }
  const isTransient = status >= 500 || status === 408;
  return new StoreFailure(`${host} answered with HTTP ${status}`, {
    hint: isTransient ? "check the store's health" : 'check the address, the key and credentials',
    isTransient,
  });
}
