import type { PrefixOrDocument, RemoteOptions } from '../options.js';

export interface EtcdOptions extends RemoteOptions {
  /**
   * The client addresses of the cluster's members: a list, or text with commas. Without it, the
   * addresses, login and certificates come from etcdctl's `ETCDCTL_*` variables.
   */
  readonly endpoints?: string | readonly string[];
  readonly username?: string;
  readonly password?: string;
  /** Milliseconds of silence after which a watch connects anew. Default 30,000. */
  readonly heartbeat?: number;
}

export type EtcdLoaderOptions = EtcdOptions & PrefixOrDocument;
