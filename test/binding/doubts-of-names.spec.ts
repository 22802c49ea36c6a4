import { describe, expect, it } from '@jest/globals';
import { IsInt, IsString } from 'class-validator';
import { Configuration, Nested, processEnvLoader, Verbatim } from 'classconf/core';
import { failure, load } from '../support/load.js';

@Configuration('server')
class Server {
  @IsString() host = 'localhost';
  @IsInt() timeout = 5;
  @IsInt() minConnections = 1;
  @Verbatim() @IsInt() retries = 1;
}

describe('a real variable that nothing reads', () => {
  it.each([
    ['SERVER__TIMEOUTT', 'is not read by any class; did you mean SERVER__TIMEOUT?'],
    ['SERVER_TIMOEUT', 'did you mean SERVER__TIMEOUT?'],
    ['SERVER__MIN__CONNECTIONS', 'did you mean SERVER__MIN_CONNECTIONS?'],
    ['SERVER_TIMEOUT ', '"SERVER_TIMEOUT " in the environment is ignored, because its name has a'],
    [' SERVER_TIMEOUT', 'its name has a space'],
    ['\ufeffSERVER_TIMEOUT', 'invisible character'],
  ])('%j warns', async (name, text) => {
    const { config, warnings } = await load(Server, { env: { [name]: '9' } });
    expect([config.timeout, warnings]).toEqual([5, [expect.stringContaining(text)]]);
  });

  it("warns under a loader's prefix too", async () => {
    class Bare {
      @IsInt() timeout = 5;
    }
    const setup = { env: { SHOP_TIMEOUTT: '9' }, loaders: [processEnvLoader({ prefix: 'SHOP' })] };
    expect((await load(Bare, setup)).warnings).toEqual([
      expect.stringContaining('did you mean SHOP_TIMEOUT?'),
    ]);
  });

  it.each([
    { SERVER_PORT: '1', SERVER_SERVICE_HOST: 'x', SERVER_SOFTWARE: 'x', SERVER: 'x' },
    { SERVER_HOST2: 'x', SERVER_MAX_CONNECTIONS: '9' },
    { SERVER_HOST: 'x', SERVER_HOSTS: 'x' },
    { SERVER_RETRIESS: '2' },
    { OBSERVER_HOST: 'x', 'Program Files': 'x' },
  ])('%j is quiet', async (env) => {
    expect((await load(Server, { env })).warnings).toEqual([]);
  });

  it('explains a missing value, if its name has a space', async () => {
    class Needy {
      @IsString() token!: string;
    }
    const { issues } = await failure(Needy, { env: { 'TOKEN ': 'abc' } });
    expect(issues[0].hint).toMatch(/^"TOKEN " in the environment .* has a space/);
  });
});

describe("a system's variable", () => {
  class Account {
    @IsString() username = '';
    @IsString() name = '';
    @IsInt() port = 0;
  }
  const files = { '.env': 'USERNAME=app\nNAME=shop\nPORT=1' };

  it.each(['USERNAME', 'name'])("%s warns where it overrides a file's value", async (name) => {
    const { warnings } = await load(Account, { files, env: { [name]: 'other' } });
    expect(warnings).toEqual([
      expect.stringContaining(`${name} in the environment is a variable that the system`),
    ]);
  });

  it('is quiet where it agrees, and so is an ordinary override', async () => {
    const env = { USERNAME: 'app', PORT: '2' };
    expect((await load(Account, { files, env })).warnings).toEqual([]);
  });
});

describe('among thousands of misspelt keys, each missing field is shown its own', () => {
  const COUNT = 2000;
  const word = (n: number) =>
    [...String(n * 7919)].map((digit) => 'bcdfghjklm'[Number(digit)].repeat(3)).join('');
  class Item {
    @IsString() hostname!: string;
  }
  class Fleet {
    @Nested(() => Item) list: Item[] = [];
    @Nested(() => Item, { map: true }) map: Record<string, Item> = {};
  }

  it.each(['hostnme', 'ohstname', 'xostnamx'])('for %s in a list and a map', async (typo) => {
    const list = Array.from({ length: COUNT }, () => ({ [typo]: 'x' }));
    const map = Object.fromEntries(list.map((item, n) => [word(n), item]));
    const { issues } = await failure(Fleet, { loaders: [() => ({ list, map })] });
    const wrong = issues.filter(
      ({ path, hint }) => !hint.includes(`did you mean ${path.replace('hostname', typo)} `),
    );
    expect([issues.length, wrong.slice(0, 3)]).toEqual([2 * COUNT, []]);
  });
});
