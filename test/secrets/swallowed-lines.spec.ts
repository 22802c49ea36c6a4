import { describe, expect, it } from '@jest/globals';
import { IsInt, IsOptional, IsString } from 'class-validator';
import { ConfigKey, Nested, Secret } from 'classconf/core';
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
