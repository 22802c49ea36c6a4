import { describe, expect, it } from '@jest/globals';
import { Injectable, Module } from '@nestjs/common';
import { JwtModule, JwtService } from '@nestjs/jwt';
import { ClientProxy, ClientsModule, Transport } from '@nestjs/microservices';
import { IsString } from 'class-validator';
import { ConfigModule, Configuration, Nested } from 'classconf';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { startApp } from '../support/app.js';
import { isolated } from '../support/load.js';
import { moduleOf } from './module-of.js';

class Pool {
  size = 1;
}

@Configuration('db')
class Db {
  @IsString() host = 'localhost';
  @Nested(() => Pool) pool: Pool;
}

class Jwt {
  @IsString() secret: string;
}

@Injectable()
class Service {
  constructor(readonly db: Db) {}
}

describe("a class in a module's own providers", () => {
  it.each([
    ['Db', Db],
    ['Pool', Pool],
    ['Db', { provide: 'DB', useClass: Db }],
  ])('draws a warning that names %s and the module, and the app starts', async (name, provider) => {
    const { options, warnings } = isolated([Db], { env: { DB_HOST: 'db.test' } });
    await startApp({
      imports: [ConfigModule.register(options), moduleOf({ providers: [provider] })],
    });
    expect(warnings).toEqual([
      expect.stringMatching(`^Feature lists ${name} in its providers.*defaults.*remove it there`),
    ]);
  });

  it("draws none for a value, an alias, or a test's override", async () => {
    const { options, warnings } = isolated([Db]);
    const providers = [
      { provide: 'A', useValue: new Db() },
      { provide: 'B', useExisting: Db },
    ];
    await startApp(
      { imports: [ConfigModule.register(options), moduleOf({ providers })] },
      (builder) => builder.overrideProvider(Db).useClass(Db),
    );
    expect(warnings).toEqual([]);
  });
});

describe('a second register', () => {
  async function warningsOf(classes: (new () => object)[], isGlobal: boolean) {
    const { options, warnings } = isolated([Db], { env: { SECRET: 's' } });
    const second = ConfigModule.register({ ...options, providers: classes, isGlobal });
    await startApp({ imports: [ConfigModule.register(options), moduleOf({ imports: [second] })] });
    return warnings;
  }

  it('draws one warning that names both modules and the class', async () => {
    expect(await warningsOf([Db], true)).toEqual([
      expect.stringMatching(
        /2 global ConfigModule.register calls \(see RootTestModule and Feature\). Each loads Db /,
      ),
    ]);
  });

  it('draws none if it is not global, or shares no class', async () => {
    expect([await warningsOf([Db], false), await warningsOf([Jwt], true)]).toEqual([[], []]);
  });
});

it('lets a module export the ConfigModule of its features', async () => {
  const { options } = isolated([], { env: { DB_HOST: 'db.test' } });
  @Module({ imports: [ConfigModule.forFeature([Db])], exports: [ConfigModule] })
  class Shared {}
  const feature = moduleOf({ imports: [Shared], providers: [Service] });
  const app = await startApp({ imports: [ConfigModule.register(options), feature] });
  expect(app.get(Service).db.host).toBe('db.test');
});

describe('inject under useMocker', () => {
  const accepts = (app: { get(token: unknown): JwtService }, secret: string) =>
    new JwtService({ secret }).verify(app.get(JwtService).sign({ sub: 1 })).sub === 1;
  const root = (providers: (new () => object)[], isGlobal = true) =>
    ConfigModule.register(isolated(providers, { env: { SECRET: 'real' }, isGlobal }).options);

  it.each([
    ['a root that is not global', () => [root([Jwt], false), ConfigModule.inject(Jwt, JwtModule)]],
    [
      'a feature',
      () => [root([]), ConfigModule.forFeature([Jwt]), ConfigModule.inject(Jwt, JwtModule)],
    ],
    [
      'a name',
      () => [
        root([]),
        ConfigModule.forFeature([{ config: Jwt, name: 'jwt' }]),
        ConfigModule.inject('jwt', JwtModule),
      ],
    ],
  ])('hands over the real instance of %s', async (_, imports) => {
    const app = await startApp({ imports: imports() }, (builder) => builder.useMocker(() => ({})));
    expect(accepts(app, 'real')).toBe(true);
  });

  it.each([true, false])(
    'hands over the mock of an unbound class; with a root: %s',
    async (has) => {
      const imports = [...(has ? [root([])] : []), ConfigModule.inject(Jwt, JwtModule)];
      const app = await startApp({ imports }, (builder) =>
        builder.useMocker((token) => (token === Jwt ? { secret: 'mock' } : {})),
      );
      expect(accepts(app, 'mock')).toBe(true);
    },
  );
});

describe('inject into ClientsModule', () => {
  class Billing {
    host = '127.0.0.1';
    port = 0;
  }

  it('makes a client under each name, which reaches the configured server', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const env = { PORT: String((server.address() as AddressInfo).port) };
    const client = (name: string, isGlobal: boolean) =>
      ConfigModule.inject(Billing, ClientsModule, { name, isGlobal }, (options) => ({
        transport: Transport.TCP,
        options,
      }));
    const far = moduleOf({ providers: [{ provide: 'FAR', useExisting: 'BILLING' }] });
    const app = await startApp({
      imports: [
        ConfigModule.register(isolated([Billing], { env }).options),
        client('BILLING', true),
        client('AUDIT', false),
        far,
      ],
    });
    expect(app.get('AUDIT')).not.toBe(app.get('BILLING'));
    app.get<ClientProxy>('FAR').emit('paid', 1);
    const [socket] = await once(server, 'connection');
    expect(String(await once(socket, 'data'))).toContain('"pattern":"paid"');
    socket.destroy();
    server.close();
  });

  it('asks for the name', () => {
    expect(() => ConfigModule.inject(Billing, ClientsModule, () => ({}))).toThrow('pass { name:');
  });
});
