import { SourceError } from '../../layers/source-error.js';

export interface ErrorTraits {
  readonly hint?: string;
  /** Another try may succeed. */
  readonly isTransient?: boolean;
  /** Nothing answered at the address. */
  readonly isUnreachable?: boolean;
}

/** A store that cannot be read. It never quotes the server, whose words may hold a credential. */
export class StoreError extends SourceError {
  readonly isTransient: boolean;
  readonly isUnreachable: boolean;

  constructor(
    readonly reason: string,
    { hint, isTransient = false, isUnreachable = false }: ErrorTraits = {},
  ) {
    super(`cannot be read: ${reason}`, { hint });
    this.isTransient = isTransient;
    this.isUnreachable = isUnreachable;
  }
}

export function noAnswer(host: string, timeout: number): StoreError {
  return new StoreError(`${host} did not answer within ${timeout} ms`, {
    hint: 'check that the store is up and can be reached, or raise the timeout option',
    isTransient: true,
    isUnreachable: true,
  });
}

export function foreignReply(host: string, store: string): StoreError {
  return new StoreError(`${host} does not answer like ${store}`, {
    hint: 'check the address and the port',
  });
}

/** The error for an HTTP status that has no special meaning in the store's API. */
export function statusError(host: string, status: number): StoreError {
  if (status === 429) {
    return new StoreError(`${host} is limiting requests (HTTP 429)`, { isTransient: true });
  }
  const isTransient = status >= 500 || status === 408;
  return new StoreError(`${host} answered with HTTP ${status}`, {
    hint: isTransient ? "check the store's health" : 'check the address, the key and credentials',
    isTransient,
  });
}
