import { expect, it } from '@jest/globals';
import { Injectable } from '@nestjs/common';
import { ConfigModule as OldModule, ConfigService, registerAs } from '@nestjs/config';
import { JwtModule, JwtService } from '@nestjs/jwt';
import { ConfigModule, Configuration } from 'classconf';
import { startApp } from '../support/app.js';
import { isolated } from '../support/load.js';
import { writeFiles } from '../support/sandbox.js';
import { moduleOf } from './module-of.js';

@Configuration('jwt')
class Jwt {
  secret = 'default';
}

@Injectable()
class Reader {
  readonly secret: string;
  constructor(readonly config: ConfigService) {
    this.secret = config.get('jwt.secret');
  }
}

function roots(token: Parameters<typeof ConfigModule.bridge>[0] = ConfigService) {
  const slowly = () => new Promise<object>((resolve) => setTimeout(resolve, 5, {}));
  const { options, warnings } = isolated([Jwt], {
    loaders: [slowly, () => ({ JWT_SECRET: 'loaded', MAIL_PORT: '25', LEFT: 'as text' })],
  });
  return { imports: [ConfigModule.register(options), ConfigModule.bridge(token)], warnings };
}

it.each([
  ['nothing', []],
  ["classconf's bare ConfigModule", [ConfigModule]],
  ["@nestjs/config's bare ConfigModule", [OldModule]],
])('reaches a constructor and a factory in a module that imports %s', async (_, imports) => {
  const jwt = JwtModule.registerAsync({
    imports,
    inject: [ConfigService],
    useFactory: (config: ConfigService) => ({ secret: config.getOrThrow('JWT_SECRET') }),
  });
  const legacy = moduleOf({ imports: [...imports, jwt], providers: [Reader] });
  const app = await startApp({ imports: [legacy, ...roots().imports] });
  const token = app.get(JwtService).sign({ sub: 1 });
  expect(new JwtService({ secret: 'loaded' }).verify(token).sub).toBe(1);
  expect(app.get(Reader).secret).toBe('loaded');
  expect(app.get(ConfigService)).toBe(app.get(Reader).config);
});

it('keeps what the old module still loads, below the classes', async () => {
  const mail = registerAs('mail', async () => ({ port: 25 }));
  const old = OldModule.forRoot({
    isGlobal: true,
    ignoreEnvFile: true,
    load: [() => ({ jwt: { secret: 'old', issuer: 'shop' } })],
  });
  const legacy = moduleOf({ imports: [OldModule.forFeature(mail)], providers: [Reader] });
  const app = await startApp({ imports: [old, legacy, ...roots().imports] });
  const { config } = app.get(Reader);
  const paths = ['jwt.secret', 'jwt.issuer', 'mail.port', 'mail', 'LEFT'];
  expect(paths.map((path) => config.get(path))).toEqual([
    'loaded',
    'shop',
    25,
    { port: 25 },
    'as text',
  ]);
  expect(app.get(mail.KEY)).toEqual({ port: 25 });
});

it("keeps the helpers of an app's own subclass", async () => {
  class AppConfig extends ConfigService {
    get signingKey() {
      return this.getOrThrow('jwt.secret');
    }
  }
  const service = (await startApp({ imports: roots(AppConfig).imports })).get(AppConfig);
  expect([service instanceof AppConfig, service.signingKey]).toEqual([true, 'loaded']);
});

it("gives way to a test's override of the service", async () => {
  const legacy = moduleOf({ imports: [OldModule], providers: [Reader] });
  const app = await startApp({ imports: [legacy, ...roots().imports] }, (builder) =>
    builder.overrideProvider(ConfigService).useFactory({ factory: () => ({ get: () => 'mock' }) }),
  );
  expect(app.get(Reader).secret).toBe('mock');
});

it('warns of a module that lists the service in its own providers', async () => {
  const { imports, warnings } = roots();
  await startApp({ imports: [moduleOf({ providers: [ConfigService, Reader] }), ...imports] });
  expect(warnings).toEqual([
    expect.stringMatching(/^Feature lists ConfigService in its providers.*remove it there/),
  ]);
});

it('populates the environment before an old factory reads it, in each app', async () => {
  const env: Record<string, string> = {};
  const slowly = () => new Promise<object>((resolve) => setTimeout(resolve, 5, {}));
  const { options, cwd } = isolated([], {
    files: { '.env': 'MAIL_HOST=first' },
    loaders: [slowly, '.env'],
    env,
    populateEnv: true,
  });
  const mail = registerAs('mail', () => ({ host: env.MAIL_HOST }));
  const imports = [OldModule.forFeature(mail), ConfigModule.register(options)];
  expect((await startApp({ imports })).get(mail.KEY)).toEqual({ host: 'first' });
  writeFiles(cwd, { '.env': 'MAIL_HOST=second' });
  expect((await startApp({ imports })).get(mail.KEY)).toEqual({ host: 'second' });
});
