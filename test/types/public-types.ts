// Compiled by types.spec.ts and never run. Each @ts-expect-error fails the test if the line compiles.
import { BullModule } from '@nestjs/bullmq';
import type { DynamicModule, ModuleMetadata } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { JwtModule } from '@nestjs/jwt';
import { ClientsModule, Transport } from '@nestjs/microservices';
import { TypeOrmModule } from '@nestjs/typeorm';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import {
  type ConfigLoader,
  ConfigModule,
  Configuration,
  createConfig,
  fromSchema,
  loadConfigSync,
  processEnvLoader,
  type SecretValue,
} from 'classconf';
import 'classconf/express';
import 'classconf/fastify';
import { createTestConfig } from 'classconf/testing';
import express from 'express';
import fastify from 'fastify';
import { LoggerModule } from 'nestjs-pino';
import pino from 'pino';
import * as v from 'valibot';
import { z } from 'zod';

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): {
  is<Expected>(proof: Same<Actual, Expected>): void;
};

class Db {
  host = 'localhost';
  port = 5432;
  password!: string;
}
class Postgres extends Db {
  readonly type = 'postgres';
}
class Jwt {
  secret!: string;
}
class WrappedJwt {
  secret!: SecretValue;
}
class Pino {
  pinoHttp = { level: 'info' };
}
class Bull {
  connection = new Db();
  prefix = 'shop';
}
class Tcp {
  readonly transport = Transport.TCP;
  options = new Db();
}
class WrongJwt {
  secret = 5;
}
class Unrelated {
  colour = 'red';
}

export const accepted: DynamicModule[] = [
  ConfigModule.inject(Postgres, TypeOrmModule),
  ConfigModule.inject(Postgres, TypeOrmModule, { name: 'replica' }),
  ConfigModule.inject(Db, TypeOrmModule, (db) => ({ type: 'postgres', ...db })),
  ConfigModule.inject(Db, TypeOrmModule, { name: 'replica' }, async (db) => ({
    type: 'mysql',
    ...db,
  })),
  ConfigModule.inject(Db, TypeOrmModule, () => ({
    type: 'sqljs',
    entities: [Db],
    logging: ['error'],
    toRetry: (error) => !error,
  })),
  ConfigModule.inject(Db, LoggerModule, () => ({
    pinoHttp: { redact: ['a'], genReqId: (request) => `${request.url}` },
  })),
  ConfigModule.inject(Db, LoggerModule, () => ({
    pinoHttp: { customProps: ({ ip }: express.Request) => ({ ip }), stream: process.stdout },
  })),
  ConfigModule.inject(Db, LoggerModule, () => ({
    pinoHttp: [{ logger: pino() }, pino.destination(1)],
  })),
  ConfigModule.inject(Jwt, JwtModule),
  ConfigModule.inject(Jwt, JwtModule, { global: true }, ({ secret }) => ({
    secret,
    signOptions: { expiresIn: '1h' },
  })),
  ConfigModule.inject(WrappedJwt, JwtModule),
  ConfigModule.inject(WrappedJwt, JwtModule, { global: true }),
  ConfigModule.inject(Pino, LoggerModule),
  ConfigModule.inject(Db, LoggerModule, ({ host }) => ({ pinoHttp: { name: host } })),
  ConfigModule.inject('replica', TypeOrmModule, (db: Db) => ({ type: 'postgres', ...db })),
  ConfigModule.inject(Bull, BullModule),
  ConfigModule.inject(Db, BullModule, ({ host, port }) => ({ connection: { host, port } })),
  ConfigModule.inject(Db, BullModule, { extraOptions: { manualRegistration: true } }, (db) => ({
    connection: db,
    defaultJobOptions: { backoff: { type: 'exponential', delay: 1 } },
  })),
  ConfigModule.inject(Tcp, ClientsModule, { name: 'BILLING' }),
  ConfigModule.inject(Db, ClientsModule, { name: Symbol(), isGlobal: true }, ({ host, port }) => ({
    transport: Transport.TCP,
    options: { host, port },
  })),
  ConfigModule.bridge(ConfigService),
  ConfigModule.bridge('CONFIG'),
];

// @ts-expect-error BullMQ needs a connection
ConfigModule.inject(Db, BullModule, ({ host }) => ({ prefix: host }));
// @ts-expect-error the same, of a class
ConfigModule.inject(Db, BullModule);
// @ts-expect-error a client needs a name
ConfigModule.inject(Tcp, ClientsModule, { isGlobal: true });
// @ts-expect-error there is no such transport
ConfigModule.inject(Db, ClientsModule, { name: 'BILLING' }, () => ({ transport: 'pigeon' }));
// @ts-expect-error a field has the wrong type
ConfigModule.inject(WrongJwt, JwtModule);
// @ts-expect-error the class has nothing in common with the options
ConfigModule.inject(Unrelated, JwtModule);
// @ts-expect-error the map's result has the wrong type
ConfigModule.inject(Postgres, TypeOrmModule, (db) => ({ ...db, port: 'five' }));
// @ts-expect-error the same, from an async map
ConfigModule.inject(Db, LoggerModule, {}, async () => ({ pinoHttp: 5 }));
// @ts-expect-error the map's result has nothing in common with the options
ConfigModule.inject(Db, JwtModule, (db) => ({ colour: db.host }));
// @ts-expect-error the class has no such field
ConfigModule.inject(Db, JwtModule, (db) => ({ secret: db.secret }));
// @ts-expect-error the module has no such extra
ConfigModule.inject(Jwt, JwtModule, { colour: 'red' });
// @ts-expect-error not a module with async options
ConfigModule.inject(Jwt, Db);

typeOf(ConfigModule.register()).is<DynamicModule>(true);
typeOf(ConfigModule.register({ discover: '*.js' })).is<Promise<DynamicModule>>(true);
const early = createConfig();
typeOf(ConfigModule.register(early)).is<DynamicModule>(true);
export const conditional: ModuleMetadata['imports'] = [
  ConfigModule.when(early, Db, JwtModule),
  ConfigModule.when(early, (config) => config.get(Db).port > 1, JwtModule.register({})),
  ConfigModule.when(early, Db, () => JwtModule.register({})),
  ConfigModule.when(early, Db, async () => (await import('@nestjs/jwt')).JwtModule),
];
// @ts-expect-error a file is no module
ConfigModule.when(early, Db, () => import('@nestjs/jwt'));
// @ts-expect-error the condition reads a field that does not exist
ConfigModule.when(early, (config) => config.get(Db).colour, JwtModule);
// @ts-expect-error the store has not been awaited
ConfigModule.register(early.load());
typeOf(ConfigModule.get(Db)).is<Promise<Db | undefined>>(true);
ConfigModule.register({
  loaders: [
    '.env',
    processEnvLoader,
    (context) => ({ quiet: context.suppressWarnings, cwd: context.cwd.length }),
  ],
});
export const loader: ConfigLoader = {
  load: ({ signal }) => ({ aborted: signal.aborted }),
  watch: () => () => {},
};
ConfigModule.registerAsync({ inject: ['A'], useFactory: (path) => ({ loaders: [path.file] }) });
ConfigModule.forFeatureAsync({
  config: Db,
  inject: [Jwt],
  useFactory: (jwt) => ({ password: jwt.secret }),
});
// @ts-expect-error the factory's value has the wrong type
ConfigModule.forFeatureAsync({ config: Db, useFactory: () => ({ port: true }) });

@Configuration('db')
class FromZod extends fromSchema(
  z.object({ port: z.number().default(1), mode: z.enum(['a', 'b']).optional() }),
) {}
class FromValibot extends fromSchema(
  toStandardJsonSchema(v.object({ hosts: v.array(v.string()) })),
) {}
const store = loadConfigSync();
typeOf(store.get(FromZod).port).is<number>(true);
typeOf(store.get(FromZod).mode).is<'a' | 'b' | undefined>(true);
typeOf(store.get(FromValibot).hosts).is<string[]>(true);
typeOf(store.value('server.port', 80)).is<number>(true);

typeOf(createTestConfig(Db, { port: 1 })).is<Db>(true);
// @ts-expect-error no such field
createTestConfig(Db, { prot: 1 });
express().get('/', (request) => typeOf(request.config.get(Db)).is<Db>(true));
fastify().get('/', (request) => typeOf(request.config.get(Db)).is<Db>(true));
