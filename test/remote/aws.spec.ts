import { describe, expect, it } from '@jest/globals';
import { secretsManagerLoader, ssmLoader } from 'classconf/remote';
import { join } from 'node:path';
import { sandbox } from '../support/sandbox.js';
import { AWS_ENV, awsAt, DUMMY } from './support/aws.js';
import { afterTest } from './support/cleanup.js';
import { startSecretsManager } from './support/secrets-manager.js';
import { open, Shop } from './support/shop.js';
import { startSsm } from './support/ssm.js';

const KEYS = { AWS_ACCESS_KEY_ID: DUMMY.accessKeyId, AWS_SECRET_ACCESS_KEY: DUMMY.secretAccessKey };

const SERVICES = [
  {
    variable: 'AWS_ENDPOINT_URL_SSM',
    start: () => startSsm({ '/shop/port': '80' }),
    loader: (options?: object) => ssmLoader({ path: '/shop', ...options }),
  },
  {
    variable: 'AWS_ENDPOINT_URL_SECRETS_MANAGER',
    async start() {
      const manager = await startSecretsManager();
      manager.write('shop', '{"port":80}');
      return manager;
    },
    loader: (options?: object) => secretsManagerLoader({ secretId: 'shop', ...options }),
  },
];

/** Gives the SDK a profile `shop`. The SDK finds its files through `process.env`. */
function writeProfile(...lines: string[]) {
  const folder = sandbox({ config: ['[profile shop]', ...lines].join('\n') });
  process.env.AWS_CONFIG_FILE = join(folder, 'config');
  afterTest(() => Object.assign(process.env, AWS_ENV));
}

describe.each(SERVICES)('the AWS loader for $variable', ({ variable, start, loader }) => {
  it("prefers its service's endpoint variable", async () => {
    const [own, general] = [await start(), await start()];
    const env = { ...KEYS, AWS_REGION: 'eu-west-1', AWS_ENDPOINT_URL: general.url };
    await open(Shop, loader(), { env });
    await open(Shop, loader(), { env: { ...env, [variable]: own.url } });
    expect([own.requests.length, general.requests.length]).toEqual([1, 1]);
  });

  it("takes the profile's region", async () => {
    const { url, requests } = await start();
    writeProfile('region = sa-east-1');
    const options = { ...awsAt(url), region: undefined as string };
    const { config } = await open(Shop, loader(options), { env: { AWS_PROFILE: 'shop' } });
    expect(config.port).toBe(80);
    expect(requests[0].headers.authorization).toContain('/sa-east-1/');
  });

  it('signs with the key variables before the profile, and warns', async () => {
    const { url, requests } = await start();
    writeProfile('aws_access_key_id = DUMMYPROFILEKEY', 'aws_secret_access_key = dummy');
    const options = { endpoint: url, region: 'eu-west-1' };
    const { warnings } = await open(Shop, loader(options), {
      env: { ...KEYS, AWS_PROFILE: 'shop' },
    });
    expect(requests[0].headers.authorization).toContain('Credential=DUMMYKEYID/');
    expect(warnings).toEqual([
      expect.stringContaining('AWS_ACCESS_KEY_ID and AWS_PROFILE are both set'),
    ]);

    const alone = await open(Shop, loader(options), { env: { AWS_PROFILE: 'shop' } });
    expect(requests[1].headers.authorization).toContain('Credential=DUMMYPROFILEKEY/');
    expect(alone.warnings).toEqual([]);
  });

  it("signs again by the server's clock if this machine's is off", async () => {
    const { url, clock } = await start();
    clock.ahead = 3_600_000;
    expect((await open(Shop, loader({ ...awsAt(url), retries: 0 }))).config.port).toBe(80);
  });
});
