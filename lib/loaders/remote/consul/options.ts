import type { PrefixOrDocument, RemoteOptions } from '../options.js';

export interface ConsulOptions extends RemoteOptions {
  /** The agent's address. Default `CONSUL_HTTP_ADDR`. */
  readonly url?: string;
  /** The ACL token. Default `CONSUL_HTTP_TOKEN`. */
  readonly token?: string;
  /** Default: the agent's own. */
  readonly datacenter?: string;
  /** Consul Enterprise only. */
  readonly namespace?: string;
  /** Milliseconds that a blocking query waits before it is sent anew. Default 30,000. */
  readonly heartbeat?: number;
}

export type ConsulLoaderOptions = ConsulOptions & PrefixOrDocument;
