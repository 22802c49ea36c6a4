import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { Test } from '@nestjs/testing';
import { ConfigStore } from 'classconf';
import { createTestConfig } from 'classconf/testing';
import { DatabaseConfig } from '../classes/database.config.js';
import { observeClasses, observeToolchain } from '../classes/observe.js';
import { AppController } from './app.controller.js';
import { AppModule } from './app.module.js';
// Stays below the module, whose import runs `register`.
import { LateConfig } from './late.config.js';

/** Starts the app, asks it what it was given, and does so again with a class overridden. */
export async function observeApp() {
  const app = await NestFactory.create(AppModule, new ExpressAdapter(), { logger: ['error'] });
  await app.listen(0, '127.0.0.1');
  const served = await (await fetch(await app.getUrl())).json();
  const classes = observeClasses(app.get(ConfigStore));
  const late = app.get(LateConfig).greeting;
  const toolchain = structuredClone(observeToolchain());
  await app.close();
  return { classes, nest: { served, late, overridden: await observeOverride() }, toolchain };
}

async function observeOverride() {
  const fake = createTestConfig(DatabaseConfig, {
    host: 'fake.test',
    user: 'tester',
    password: 'not-a-real-one',
    shards: [],
  });
  const module = await Test.createTestingModule({ imports: [AppModule] })
    .overrideProvider(DatabaseConfig)
    .useValue(fake)
    .compile();
  const injected = module.get(AppController).injected();
  await module.close();
  return injected;
}
