import type { Patience } from '../options.js';
import type { Selection } from '../selection.js';
import { Collector, type Snapshot, type Version } from '../snapshot.js';
import type { Report, StoreClient } from '../store-client.js';
import { type Call, type Caller, pause, within } from '../transport/call.js';
import { retrying } from '../transport/retry.js';
import type { Page, SsmApi } from './sdk.js';

export class ParameterStore implements StoreClient {
  constructor(
    private readonly api: SsmApi,
    private readonly selection: Selection,
    private readonly patience: Patience,
    private readonly pollInterval: number,
  ) {}

  async read(call: Call): Promise<Snapshot> {
    const collector = new Collector();
    let token: string | undefined;
    // Only a missing token ends the list; a page may be empty.
    do {
      const page = await retrying(call, this.patience.retries, () => this.#page(token, call));
      for (const { Name = '', Value = '', Type } of page.parameters) {
        collector.add({ key: Name, bytes: Buffer.from(Value), secret: Type === 'SecureString' });
      }
      token = page.nextToken;
    } while (token);
    return { values: collector.values, version: { digest: collector.digest() } };
  }

  /** One poll. It waits even after a failure, which may have been throttling. */
  async follow(_since: Version | undefined, caller: Caller, report: Report): Promise<void> {
    // Instances that started together drift apart, since they share the account's rate limit.
    await pause(this.pollInterval * (1 - Math.random() / 10), caller);
    report((await within(caller, this.patience.timeout, (call) => this.read(call))).version);
  }

  #page(token: string | undefined, call: Call): Promise<Page> {
    const { key, format } = this.selection;
    if (format) return this.api.parameter(key, call);
    return this.api.pageBelow(key.slice(0, -1) || '/', token, call);
  }
}
