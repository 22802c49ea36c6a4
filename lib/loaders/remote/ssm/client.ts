import type * as Sdk from '@aws-sdk/client-ssm';
import type { SourceContext } from '../../loader.js';
import { AwsConnection } from '../aws/connection.js';
import type { AwsOptions } from '../aws/options.js';
import type { AwsService } from '../aws/sdk-error.js';
import type { Selection } from '../selection.js';
import { Collector, type Snapshot } from '../snapshot.js';
import { foreignReply } from '../store-error.js';
import type { Call } from '../transport/call.js';
import { retrying } from '../transport/retry.js';

/** The most that the API gives at once. */
const PAGE_SIZE = 10;

const SSM: AwsService = {
  name: 'SSM',
  endpointVariable: 'AWS_ENDPOINT_URL_SSM',
  errors: [
    [
      /^AccessDenied/,
      'denied permission',
      { hint: 'allow ssm:GetParametersByPath or ssm:GetParameter, and kms:Decrypt for secrets' },
    ],
    [
      /^InvalidKeyId/,
      'cannot use the KMS key of a parameter',
      { hint: 'check that it is enabled' },
    ],
    [
      /^Validation/,
      'refused the path or key',
      { hint: 'use letters, digits and _ . - between the slashes' },
    ],
  ],
};

interface Page {
  readonly parameters: readonly Sdk.Parameter[];
  readonly nextToken?: string;
}

export class ParameterStore {
  readonly #aws: AwsConnection<Sdk.SSMClient>;

  constructor(
    private readonly sdk: typeof Sdk,
    options: AwsOptions,
    context: SourceContext,
  ) {
    this.#aws = new AwsConnection(SSM, (config) => new sdk.SSMClient(config), options, context);
  }

  async read({ key, format }: Selection, retries: number, call: Call): Promise<Snapshot> {
    const collector = new Collector();
    let token: string | undefined;
    // Only a missing token ends the list; a page may be empty.
    do {
      const page = await retrying(call, retries, () =>
        format ? this.#parameter(key, call) : this.#pageBelow(key.slice(0, -1) || '/', token, call),
      );
      for (const { Name = '', Value = '', Type } of page.parameters) {
        collector.add({ key: Name, bytes: Buffer.from(Value), secret: Type === 'SecureString' });
      }
      token = page.nextToken;
    } while (token);
    return { values: collector.values, version: { digest: collector.digest() } };
  }

  async #pageBelow(Path: string, NextToken: string | undefined, call: Call): Promise<Page> {
    const input = { Path, NextToken, Recursive: true, WithDecryption: true, MaxResults: PAGE_SIZE };
    const command = new this.sdk.GetParametersByPathCommand(input);
    const output = await this.#aws.run(call, (client, options) => client.send(command, options));
    if (!output.Parameters && !output.NextToken) throw foreignReply(this.#aws.host, SSM.name);
    return { parameters: output.Parameters ?? [], nextToken: output.NextToken };
  }

  /** The page is empty if there is no such parameter. */
  #parameter(Name: string, call: Call): Promise<Page> {
    const command = new this.sdk.GetParameterCommand({ Name, WithDecryption: true });
    return this.#aws.run(call, async (client, options) => {
      try {
        const { Parameter } = await client.send(command, options);
        if (!Parameter) throw foreignReply(this.#aws.host, SSM.name);
        return { parameters: [Parameter] };
      } catch (error) {
        if ((error as Error).name === 'ParameterNotFound') return { parameters: [] };
        throw error;
      }
    });
  }
}
