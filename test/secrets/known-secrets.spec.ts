import { describe, expect, it } from '@jest/globals';
import { Transform } from 'class-transformer';
import { IsInt, IsOptional, IsString, MaxLength } from 'class-validator';
import { ConfigKey, Configuration, Nested, Secret } from 'classconf/core';
import { createTestConfig } from 'classconf/testing';
import { failure, load } from '../support/load.js';

const HOOK = 'https://hooks.test/T0/abc';

class App {
  @IsInt() port = 1;
  host = 'h';
  hosts = ['h'];
  @Secret() @IsOptional() @IsString() slackWebhook?: string;
  @Secret() @ConfigKey('PIN', { aliases: ['CODE'] }) pin = '';
}

async function explained(config: new () => object, setup: Parameters<typeof load>[1]) {
  const { store } = await load(config, setup);
  return Object.fromEntries(store.explain().map(({ path, value }) => [path, value]));
}

describe("a secret's line inside another value", () => {
  it('is masked in the report, which still shows the slip', async () => {
    const error = await failure(App, { files: { '.env': `PORT=3000SLACK_WEBHOOK=${HOOK}` } });
    expect(error.issues).toMatchObject([{ variable: 'PORT', value: '3000SLACK_WEBHOOK=******' }]);
    expect(error.stack).not.toContain('hooks.test');
  });

  it.each([
    [`HOST=dbSLACK_WEBHOOK=${HOOK}`, 'dbSLACK_WEBHOOK=******'],
    [`HOST=EUSLACK_WEBHOOK=https://u:pw@hooks.test/T0/abc`, 'EUSLACK_WEBHOOK=******'],
    ['HOST=dbPIN=12', 'dbPIN=******'],
    ['HOST=dbCODE="1 2"', 'dbCODE=******'],
    ['HOST=http://db/xSTRIPE_KEY=a b', 'http://db/xSTRIPE_KEY=******'],
    ['HOST=dbOF_A_LATER_CLASS=abc', 'dbOF_A_LATER_CLASS=******'],
    [`HOST="db\nSLACK_WEBHOOK=${HOOK}\nPORT=2"`, 'db\nSLACK_WEBHOOK=******\nPORT=2'],
    [
      `HOST='db\nexport PIN = "a\nb"\nslack_webhook=c'`,
      'db\nexport PIN = ******\nslack_webhook=******',
    ],
  ])('is masked in explain: %j', async (text, shown) => {
    expect((await explained(App, { files: { '.env': text } })).host).toBe(shown);
  });

  it.each([
    [`host: "db\n  slackWebhook: ${HOOK}"`, 'db slackWebhook: ******'],
    ['host: db\n  pin:12', 'db pin:******'],
  ])('is masked in YAML: %j', async (text, shown) => {
    expect((await explained(App, { files: { 'a.yaml': text } })).host).toBe(shown);
  });

  it('is masked when a list cuts it up, and when it lost to another source', async () => {
    const files = { '.env': 'HOSTS=a,bPIN=hidden-1,hidden-2\nHOST=aPIN=hidden-3' };
    const { store } = await load(App, { files, env: { HOST: 'db' } });
    const rows = JSON.stringify(store.explain());
    expect(rows).toContain('["a","bPIN=******","******"]');
    expect(rows).not.toContain('hidden');
  });

  it('is masked for a section that is absent for lack of that line', async () => {
    class Mail {
      @Secret() dsn = '';
    }
    class Outer {
      region = '';
      @IsOptional() @Nested(() => Mail) mail?: Mail;
    }
    const { region } = await explained(Outer, { env: { REGION: 'EUMAIL__DSN=hidden' } });
    expect(region).toBe('EUMAIL__DSN=******');
  });

  it.each([
    'CN=admin,OU=People,DC=example',
    '-Xmx1g -DLOG_LEVEL=debug',
    'NODE_ENV=test LOG_LEVEL=debug jest',
    'arn:aws:secretsmanager:eu-west-1:1:secret:shop',
    'http://pin:8200/?spin=1&utm_source=MAIL',
    'dGVzdA_AB==',
  ])('is not seen in %s', async (HOST) => {
    expect((await explained(App, { env: { HOST } })).host).toBe(HOST);
  });
});

describe('a secret that YAML reads as a key', () => {
  class Api {
    @Secret() apiKey = '';
    labels: Record<string, string> = {};
  }

  it.each(['apiKey:abc', 'apiKey=abc', 'otherToken:abc', 'apiKey abc'])(
    'is masked in { %s }',
    async (slip) => {
      const files = { 'a.yaml': `{ ${slip} }` };
      const { issues } = await failure(Api, { files, strict: true });
      expect(issues).toMatchObject([
        { variable: slip.replace('abc', '******'), origin: 'a.yaml:1' },
      ]);
      expect(JSON.stringify([issues, (await load(Api, { files })).warnings])).not.toContain('abc');
    },
  );

  it('is masked in the hint for the field that is left unset', async () => {
    class Required {
      @Secret() @IsString() apiKey: string;
    }
    const { message } = await failure(Required, { files: { 'a.yaml': '{ apiKey:z }' } });
    expect(message).not.toContain(':z');
  });

  it('is masked where the key is a known secret', async () => {
    const files = { 'a.yaml': '{ apiKey: hiddenword, hiddenword }' };
    const { message } = await failure(Api, { files, strict: true });
    expect(message).toContain('******');
    expect(message).not.toContain('hiddenword');
  });
});

describe('a known secret', () => {
  const PIN = 'Tr0ub4dor & "3"/xyz';

  it("is masked inside another field's value", async () => {
    expect(await explained(App, { env: { PIN, HOST: `a${PIN}b` } })).toMatchObject({
      host: 'a******b',
    });
    const { issues } = await failure(App, { env: { PIN, PORT: PIN } });
    expect(issues).toMatchObject([{ path: 'port', value: '******' }]);
    expect(() => createTestConfig(App, { pin: PIN, port: `1${PIN}` })).toThrow('"1******"');
  });

  it('leaves names alone if it is a plain word, and values if it is short', async () => {
    @Configuration('postgres')
    class Db {
      @Secret() password = 'postgres';
      @Secret() mode = 'true';
      ssl = 'true';
    }
    expect(await explained(Db, {})).toEqual({
      'postgres.password': '******',
      'postgres.mode': '******',
      'postgres.ssl': 'true',
    });
  });

  it.each<[string, string, (secret: string) => string, string?]>([
    ['JSON', PIN, JSON.stringify, '"******"'],
    ['a URL', PIN, encodeURIComponent],
    ['a form', PIN, (pin) => `${new URLSearchParams({ pin })}`.slice(4)],
    ['lower case', PIN, (pin) => pin.toLowerCase()],
    ['hex', PIN, (pin) => Buffer.from(pin).toString('hex')],
    ['base64', PIN, btoa],
    ['a Basic header', PIN, (pin) => btoa(`u:${pin}`), 'dTpU******'],
    ['one line', 'line one\nline two', (pin) => pin.split('\n')[1]],
    ["a URL's password", 'redis://:hunter2@db', (pin) => new URL(pin).password],
  ])('is masked as %s', async (_, secret, recode, shown = '******') => {
    class Throws extends App {
      @Transform(() => {
        throw new Error(recode(secret));
      })
      other = '';
    }
    const { issues } = await failure(Throws, { env: { PIN: secret, OTHER: 'x' } });
    expect(issues[0].message).toBe(`was refused by its @Transform: ${shown}`);
  });

  it('is masked whole where it overlaps another', async () => {
    class Two {
      @Secret() a = 'first-half';
      @Secret() b = 'half-and-more';
      @MaxLength(0, { message: 'got first-half-and-more!' }) c = 'x';
    }
    expect((await failure(Two)).issues[0].message).toBe('got ******!');
  });

  it('is still masked after any number of rotations', async () => {
    const env = { PIN: 'hidden-0' };
    const { store, warnings } = await load(App, { env });
    const held = [env.PIN];
    store.onChange(App, ({ pin }) => {
      throw new Error([...held, pin].join());
    });
    for (let turn = 1; turn <= 12; turn++) {
      env.PIN = `hidden-${turn}`;
      await store.reload();
      held.push(env.PIN);
    }
    await new Promise(setImmediate);
    expect(warnings.at(-1)).toBe(`An onChange listener threw: ${Array(13).fill('******')}`);
    expect(warnings.join()).not.toContain('hidden');
  });
});

it('does not take a boolean for a secret by its name', async () => {
  class Auth {
    authPasswordEnabled = true;
    @Secret() secretFlag = true;
    features = { passwordLogin: false, password: 'a' };
    mode = '';
  }
  const files = { '.env': 'AUTH_PASSWORD_ENABLED=true' };
  const { store } = await load(Auth, { files, env: { AUTH_PASSWORD_ENABLED: 'false' } });
  expect(store.explain().slice(0, 3)).toMatchObject([
    { value: false, overridden: [{ value: 'true' }] },
    { value: '******' },
    { value: { passwordLogin: false, password: '******' } },
  ]);
  const { issues } = await failure(Auth, { env: { AUTH_PASSWORD_ENABLED: 'sometimes' } });
  expect(issues[0].value).toBe('sometimes');
});
