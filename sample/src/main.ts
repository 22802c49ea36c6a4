import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { Logger } from 'nestjs-pino';
import { AppModule } from './app.module.js';
import { ServerConfig } from './config/server.config.js';

const app = await NestFactory.create<NestExpressApplication>(AppModule, {
  logger: ['error', 'warn'],
});
app.useLogger(app.get(Logger));
app.enableShutdownHooks();

const { host, port, keepAlive } = app.get(ServerConfig);
app.getHttpServer().keepAliveTimeout = keepAlive;
await app.listen(port, host);
console.log(`Listening on ${await app.getUrl()}`);
