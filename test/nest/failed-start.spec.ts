import { expect, it } from '@jest/globals';
import { type CanActivate, Controller, Injectable, UseGuards } from '@nestjs/common';
import { LazyModuleLoader } from '@nestjs/core';
import { Cron, ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
import { Test } from '@nestjs/testing';
import { ConfigModule } from 'classconf';
import { startApp } from '../support/app.js';
import { eventually, isolated } from '../support/load.js';
import { moduleOf } from './module-of.js';

const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

function fail(): never {
  throw new Error('no database');
}

function watched(loadMs = 0) {
  const state = { loaded: false, running: 0 };
  const loader = {
    load: () => pause(loadMs).then(() => ((state.loaded = true), {})),
    watch: () => (state.running++, () => state.running--),
  };
  const { options } = isolated([], { loaders: [loader], watch: true });
  return { state, root: ConfigModule.register(options) };
}

@Controller()
class BrokenController {
  readonly database = fail();
}

@Injectable()
class BrokenGuard implements CanActivate {
  canActivate = fail();
}

@Controller()
@UseGuards(BrokenGuard)
class Guarded {}

class BrokenInit {
  async onModuleInit() {
    fail();
  }
}

@Controller()
class BrokenBootstrap {
  onApplicationBootstrap() {
    fail();
  }
}

const slow = { provide: 'SLOW', useFactory: () => pause(20) };

it.each([
  ['a factory, before the load ends', { providers: [{ provide: 'A', useFactory: fail }] }, 20],
  [
    'a factory, later',
    { providers: [slow, { provide: 'A', inject: ['SLOW'], useFactory: fail }] },
    0,
  ],
  ['a missing dependency', { providers: [{ provide: 'A', useExisting: 'no database' }] }, 0],
  ['a controller', { providers: [slow], controllers: [BrokenController] }, 0],
  ['a guard', { providers: [slow], controllers: [Guarded] }, 0],
  ['onModuleInit', { providers: [BrokenInit] }, 0],
  ['onApplicationBootstrap', { providers: [slow], controllers: [BrokenBootstrap] }, 0],
])('leaves no watcher running when the start fails in %s', async (_, metadata, loadMs) => {
  const { state, root } = watched(loadMs);
  const builder = Test.createTestingModule({ imports: [root, moduleOf(metadata)] });
  await expect(builder.compile().then((app) => app.init())).rejects.toThrow('no database');
  await eventually(() => expect(state.loaded).toBe(true));
  await pause(1);
  await eventually(() => expect(state.running).toBe(0), 2000);
});

it('watches in a module that is only compiled', async () => {
  const { state, root } = watched();
  const app = await Test.createTestingModule({ imports: [root] }).compile();
  expect(state.running).toBe(1);
  await app.close();
  expect(state.running).toBe(0);
});

it('goes on when a lazy module fails, and leaves the hooks of a good app as they were', async () => {
  @Injectable()
  class Warmer {
    calls = 0;
    @Cron('0 0 1 1 *', { name: 'warm' })
    onApplicationBootstrap() {
      this.calls++;
    }
  }
  const { state, root } = watched();
  const app = await startApp({ imports: [root, ScheduleModule.forRoot()], providers: [Warmer] });
  const lazy = moduleOf({ providers: [{ provide: 'A', useFactory: fail }] });
  await expect(app.get(LazyModuleLoader).load(() => lazy)).rejects.toThrow('no database');
  expect(state.running).toBe(1);
  expect(Object.getOwnPropertyNames(app.get(Warmer))).toEqual(['calls']);
  expect([app.get(Warmer).calls, app.get(SchedulerRegistry).getCronJobs().size]).toEqual([1, 1]);
});
