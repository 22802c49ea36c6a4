import dns from 'node:dns';
import type { StandIns } from '../stand-ins.js';

/**
 * Keeps a stand-in from being looked up as a host name. A search domain could lead it to some real
 * host, which would then be sent this machine's login.
 *
 * @returns what undoes it
 */
export function refuseUnknownHosts(standIns: StandIns): () => void {
  const { lookup } = dns;
  const guarded = (hostname: string, ...rest: unknown[]): unknown => {
    if (!standIns.sourceIn(hostname)) return Reflect.apply(lookup, dns, [hostname, ...rest]);
    const error = Object.assign(new Error(`${hostname} is not known here`), {
      code: 'ENOTFOUND',
      hostname,
    });
    return process.nextTick(rest.at(-1) as (error: Error) => void, error);
  };
  Object.assign(dns, { lookup: Object.setPrototypeOf(guarded, lookup) as unknown });
  return () => void Object.assign(dns, { lookup });
}
