// A stand-in for Parameter Store, after the API reference of GetParametersByPath and GetParameter.
import type { IncomingHttpHeaders } from 'node:http';
import type { ServerOptions } from 'node:https';
import { type Answer, serveAws } from './aws.js';
import type { Values } from './consul.js';

class Ssm {
  readonly parameters = new Map<string, { Type: string; Value: string }>();
  readonly requests: { input: any; headers: IncomingHttpHeaders }[] = [];
  /** Errors for the next requests; `undefined` lets one pass. */
  readonly faults: (string | undefined)[] = [];
  /** Sizes for the next pages. */
  readonly pageSizes: number[] = [];

  /** `null` deletes. */
  write(values: Values, Type = 'String') {
    for (const [name, value] of Object.entries(values)) {
      if (value === null) this.parameters.delete(name);
      else this.parameters.set(name, { Type, Value: String(value) });
    }
  }

  answer(input: any, headers: IncomingHttpHeaders): Answer {
    this.requests.push({ input, headers });
    const error = (__type: string): Answer => [
      __type === 'InternalServerError' ? 500 : 400,
      { __type, message: `The request was signed with ${JSON.stringify(headers)}` },
    ];
    const fault = this.faults.shift();
    if (fault) return error(fault);

    const all = [...this.parameters].map(([Name, { Type, Value }]) => {
      const isSealed = Type === 'SecureString' && !input.WithDecryption;
      return { Name, Type, Value: isSealed ? 'AQICAHciphertext' : Value, Version: 1 };
    });
    if (headers['x-amz-target'] === 'AmazonSSM.GetParameter') {
      const Parameter = all.find(({ Name }) => Name === input.Name);
      return Parameter ? [200, { Parameter }] : error('ParameterNotFound');
    }
    const { Path, Recursive, MaxResults = 10, NextToken = 'at 0' } = input;
    if (!Path.startsWith('/') || MaxResults > 10) return error('ValidationException');
    const level = Path.replace(/\/?$/, '/');
    const found = all.filter(
      ({ Name }) =>
        (Name.startsWith(level) || (level === '/' && !Name.includes('/'))) &&
        (Recursive || !Name.includes('/', level.length)),
    );
    const start = Number(NextToken.slice('at '.length));
    const end = start + (this.pageSizes.shift() ?? MaxResults);
    const Parameters = found.slice(start, end);
    return [200, { Parameters, NextToken: end < found.length ? `at ${end}` : undefined }];
  }
}

export async function startSsm(values: Values = {}, tls?: ServerOptions) {
  const ssm = new Ssm();
  ssm.write(values);
  return Object.assign(ssm, await serveAws((input, headers) => ssm.answer(input, headers), tls));
}
