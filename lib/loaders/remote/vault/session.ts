import type { Call } from '../transport/call.js';
import type { VaultReply } from './server.js';

/** Sends a loader's reads with a token. */
export interface Session {
  /** What to tell the user if a read is denied. */
  readonly denialHint: string;
  get(path: string, call: Call): Promise<VaultReply>;
  /** Called in each round of a watch. */
  keepAlive?(): void;
}
