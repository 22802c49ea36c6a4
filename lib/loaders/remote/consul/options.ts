import type { PrefixOrDocument, RemoteOptions } from '../options.js';

export interface ConsulOptions extends RemoteOptions {
  /** The agent's address. Default `CONSUL_HTTP_ADDR`. */
  readonly url?: string;
  /** The ACL token. Default: the file in `CONSUL_HTTP_TOKEN_FILE`, else `CONSUL_HTTP_TOKEN`. */
  readonly token?: string;
  /** Default: the agent's own. */
  readonly datacenter?: string;
  /** Consul Enterprise only. Default `CONSUL_NAMESPACE`. */
  readonly namespace?: string;
  /** Consul Enterprise only. Default `CONSUL_PARTITION`. */
  readonly partition?: string;
  /** Milliseconds that a blocking query waits before it is sent anew. Default 30,000. */
  readonly heartbeat?: number;
}

export type ConsulLoaderOptions = ConsulOptions & PrefixOrDocument;
