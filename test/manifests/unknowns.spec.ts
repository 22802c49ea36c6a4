import { describe, expect, it } from '@jest/globals';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { encrypt } from 'classconf/core';
import { app, documents, env, fromSecret, manifest, object, pod } from './support.js';

const CLASSES = `
  import { ConditionHelpers, directoryLoader, IsRequiredIf, yamlFileLoader } from 'classconf/core';
  @Configuration('db') export class DbConfig {
    @IsString() host!: string;
    @IsInt() @Max(65535) port = 5432;
    @IsBoolean() tls = false;
    @Secret() @IsRequiredIf({ condition: ConditionHelpers.propertyIsTruthy('tls') }) cert?: string;
  }
  @Configuration('mail') export class MailConfig extends fromSchema(z.object({ retries: z.int() })) {}`;
const { check, explain, run } = app(`${CLASSES}
  const optional = { optional: true };
  ConfigModule.register({ loaders: [
    yamlFileLoader('app.yaml', { ...optional, expand: true }), yamlFileLoader('/etc/shop/app.yaml', optional),
    directoryLoader('/etc/keys', optional), processEnvLoader(),
  ] });`);
const SET = { NODE_ENV: 'production', DB__HOST: 'db', MAIL__RETRIES: '1' };
const outside = fromSecret('vault', 'key');
const whole = { envFrom: [{ secretRef: { name: 'vault' } }] };
const paths = (issues) => issues.map(({ path, variable }) => path ?? variable);
const mounting = (mountPath: string, variables: object) =>
  pod(
    {
      volumeMounts: [{ name: 'v', mountPath }],
      env: env({ NODE_ENV: 'production', ...variables }),
    },
    { volumes: [{ name: 'v', secret: { secretName: 'vault' } }] },
  );

describe('a value that only the platform knows', () => {
  const unknown = pod({
    env: env({
      ...SET,
      DB__PORT: outside,
      MAIL__RETRIES: { fieldRef: { fieldPath: 'metadata.name' } },
    }),
  });

  it('counts as set, is not validated, and is listed', async () => {
    const [flags, given] = manifest(unknown);
    expect(await check(`${flags} --fail-on-warnings`, given)).toMatchObject({
      code: 0,
      unverified: [],
      deployment: {
        notValidated: [
          { path: 'db.port', variable: 'DB__PORT', message: 'is set by Secret vault' },
          { path: 'mail.retries', message: 'is set by a fieldRef' },
        ],
        unreadVariables: [],
      },
    });
  });

  it('is explained as unknown', async () => {
    expect((await explain(...manifest(unknown)))['db.port']).toMatchObject({
      unknown: 'is set by Secret vault',
    });
    const [flags, given] = manifest(unknown);
    const { stdout } = await run(`explain db.port ${flags}`, given);
    expect(stdout).toMatch(
      /db.port {2}unknown: it is set by Secret vault\n +from DB__PORT in k8s.yaml:\d+/,
    );
  });

  it('stays unknown through ${...} and NAME_FILE', async () => {
    const input = documents(
      mounting('/run/keys', { ...SET, N: outside, DB__CERT_FILE: '/run/keys/cert' }),
    );
    const result = await check('--manifest -', {
      input,
      files: { 'app.yaml': 'db:\n  port: 1${N}' },
    });
    expect([result.code, paths(result.deployment.notValidated)]).toEqual([
      0,
      ['db.port', 'db.cert'],
    ]);
    expect(result.output).not.toContain('classconf-unknown');
  });

  it('leaves a requirement that rests on it unverified', async () => {
    const { code, unverified } = await check(
      ...manifest(pod({ env: env({ ...SET, DB__TLS: outside }) })),
    );
    expect([code, unverified]).toMatchObject([
      0,
      [{ path: 'db.cert', message: expect.stringContaining('db.tls') }],
    ]);
  });

  it('leaves a gate, a validator and a getter that read it unverified, and no other rule', async () => {
    const linked = app(`import { ValidateBy, ValidateIf } from 'class-validator';
      const aboveMin = { validate: (value, { object }) => value > object.min };
      @Configuration() export class PoolConfig {
        @IsInt() min = 1;
        @ValidateBy({ name: 'aboveMin', validator: aboveMin }) max = 5;
        @ValidateIf((pool) => pool.min > 1) @Max(9) spare = 1;
        @Max(9) idle = 1;
        @IsString() get label() { return this.min.toFixed(); }
      }`);
    const variables = env({ MIN: outside, MAX: '7', SPARE: '10', IDLE: '10' });
    const { issues, unverified } = await linked.check(...manifest(pod({ env: variables })));
    expect([paths(issues), paths(unverified)]).toEqual([['idle'], ['max', 'spare', 'label']]);
  });

  it('does not excuse a misspelt name', async () => {
    const { issues } = await check(
      ...manifest(pod({ env: env({ MAIL__RETRIES: '1', DB__HOTS: outside }) })),
    );
    expect(issues).toMatchObject([
      { path: 'db.host', hint: expect.stringMatching(/DB__HOTS \(k8s.yaml:\d+\)/) },
    ]);
  });

  it('may be the profile, a whole section or the encryption key', async () => {
    const DB__PORT = encrypt('1', 'a'.repeat(64));
    const variables = {
      NODE_ENV: outside,
      MAIL: outside,
      DB__HOST: 'db',
      DB__PORT,
      CONFIG_ENCRYPTION_KEY: outside,
    };
    const { code, unverified, deployment } = await check(...manifest(pod({ env: env(variables) })));
    expect([code, paths(unverified)]).toEqual([0, ['mail.retries', 'NODE_ENV']]);
    expect(paths(deployment.notValidated)).toContain('db.port');
  });
});

describe('a whole source that only the platform knows', () => {
  it('leaves the required fields unverified, which is a warning', async () => {
    const [flags, given] = manifest(pod({ ...whole, env: env({ NODE_ENV: 'production' }) }));
    const { code, stdout } = await run(`check ${flags}`, given);
    expect(code).toBe(0);
    expect(stdout).toMatch(/^Unverified configuration: /);
    expect(stdout).toMatch(/db.host +is not set, unless Secret vault sets it/);
    const strict = await check(`${flags} --fail-on-warnings`, given);
    expect([strict.code, strict.valid, paths(strict.issues)]).toEqual([
      1,
      false,
      ['db.host', 'mail.retries', 'db.cert'],
    ]);
  });

  it('excuses neither a wrong value nor a name outside its prefix', async () => {
    const envFrom = [{ prefix: 'MAIL__', secretRef: { name: 'vault' } }];
    const { issues, unverified } = await check(
      ...manifest(pod({ envFrom, env: env({ DB__PORT: '70000' }) })),
    );
    expect([paths(issues), paths(unverified)]).toEqual([['db.host', 'db.port'], ['mail.retries']]);
  });

  it('may fill a ${NAME}', async () => {
    const input = documents(pod({ ...whole, env: env({ ...SET, DB__TLS: 'false' }) }));
    const { code, unverified } = await check('--manifest -', {
      input,
      files: { 'app.yaml': 'db:\n  port: ${N}' },
    });
    expect([code, unverified]).toMatchObject([0, [{ origin: 'app.yaml:2' }]]);
  });

  it.each([
    ['/etc/shop', 0],
    ['/etc/keys', 0],
    ['/etc/nginx', 1],
  ])('is a mount at %s only if a loader looks there', async (path, expected) => {
    const { code, unverified, issues, warnings } = await check(
      ...manifest(mounting(path, { DB__TLS: 'false' })),
    );
    expect([code, warnings.length]).toEqual([expected, unverified.length]);
    expect(paths(expected ? issues : unverified)).toEqual(['db.host', 'mail.retries']);
  });

  it('is a mounted document of a SealedSecret', async () => {
    const sealed = object('SealedSecret', 'vault', {
      spec: { encryptedData: { 'app.yaml': 'AgB' } },
    });
    const { code, unverified } = await check(
      ...manifest(sealed, mounting('/etc/shop', { DB__TLS: 'false' })),
    );
    expect([code, paths(unverified)]).toEqual([0, ['db.host', 'mail.retries']]);
  });

  it("is a remote store, unless --remote reads it with this machine's login", async () => {
    const tokens: unknown[] = [];
    const server = createServer((request, response) => {
      tokens.push(request.headers['x-consul-token'] ?? request.headers.authorization);
      response.setHeader('X-Consul-Index', '1');
      response.end(
        JSON.stringify([{ Key: 'shop/db/host', Value: btoa('stored'), ModifyIndex: 1 }]),
      );
    });
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    try {
      const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
      const remote = app(`${CLASSES} import { consulLoader } from 'classconf/remote';
        ConfigModule.register({ loaders: [consulLoader({ url: '${url}', prefix: 'shop/' }), processEnvLoader()] });`);
      const given = {
        input: documents(pod({ env: env({ MAIL__RETRIES: '1', DB__TLS: 'false' }) })),
        env: { CONSUL_HTTP_TOKEN: 'ci-token' },
      };
      const { unverified } = await remote.check('--manifest -', given);
      expect([unverified, tokens]).toMatchObject([
        [{ message: expect.stringContaining('--remote') }],
        [],
      ]);
      expect(await remote.check('--manifest - --remote', given)).toMatchObject({
        code: 0,
        unverified: [],
      });
      expect(tokens).toEqual([expect.stringContaining('ci-token')]);
    } finally {
      server.close();
    }
  });
});
