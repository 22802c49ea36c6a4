// Restarts in one process, as Nest's hot reload recipe does, and prints the values of each start.
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ConfigModule } from 'classconf';
import { existsSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { MailConfig } from './mail.config';

declare const module: any;

@Module({ imports: [ConfigModule.register()] })
class AppModule {}

async function bootstrap() {
  const app = await NestFactory.createApplicationContext(AppModule, { logger: ['error', 'warn'] });
  console.log(JSON.stringify(app.get(MailConfig)));
  if (existsSync('rebuilt')) return app.close();

  module.hot.accept();
  module.hot.dispose(() => app.close());
  writeFileSync('started', '');
  while (!existsSync('rebuilt')) await setTimeout(50);
  await module.hot.check(true);
}

void bootstrap();
