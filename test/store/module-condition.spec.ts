import { expect, it } from '@jest/globals';
import { Module } from '@nestjs/common';
import { ConfigModule, type ConfigStore, createConfig } from 'classconf';
import { startApp } from '../support/app.js';
import { isolated } from '../support/load.js';

class Flags {
  on = false;
  absent?: string;
}

it.each<[string, (config: ConfigStore) => unknown, boolean]>([
  ['a true field', (config) => config.get(Flags).on, true],
  ['an unset field', (config) => config.get(Flags).absent, false],
  ['the text false', (config) => config.value('RAW'), false],
  ['a promise of an unset field', async (config) => config.get(Flags).absent, false],
  [
    'a promise that waits for the store',
    async (config) => (await config.load()).get(Flags).on,
    true,
  ],
])('decides a module by %s', async (_, condition, isImported) => {
  let isBuilt = false;
  @Module({})
  class Extra {
    constructor() {
      isBuilt = true;
    }
  }
  const loaders = [async () => ({ on: 'yes', raw: 'false' })];
  const config = createConfig(isolated([Flags], { loaders }).options);
  await startApp({
    imports: [ConfigModule.register(config), ConfigModule.when(config, condition, Extra)],
  });
  expect(isBuilt).toBe(isImported);
});
