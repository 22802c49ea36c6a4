import { expect } from '@jest/globals';
import { IsInt, IsString } from 'class-validator';
import type { ConfigLoader } from 'classconf/core';
import { inspect } from 'node:util';
import { eventually, failure, load, type Setup } from '../../support/load.js';
import { afterTest } from './cleanup.js';

export class Shop {
  @IsString() title = 'untitled';
  @IsInt() port = 1;
}

/** A store that is closed when the test ends. */
export async function open<T extends object>(
  config: new () => T,
  loader: ConfigLoader,
  setup?: Setup,
) {
  const opened = await load(config, { loaders: [loader], ...setup });
  afterTest(() => opened.store.close());
  return opened;
}

export async function watchShop(loader: ConfigLoader) {
  const opened = await open(Shop, loader, { watch: true });
  const { config, warnings } = opened;
  return {
    ...opened,
    portBecomes: (port: number) => eventually(() => expect(config.port).toBe(port)),
    warns: (text: string) => eventually(() => expect(warnings.join('\n')).toContain(text)),
  };
}

/** The one issue of a failed start. `printed` is all that logging the error could show. */
export async function refusal(loader: ConfigLoader, setup?: Setup) {
  const error = await failure(Shop, { loaders: [loader], ...setup });
  expect(error.issues).toHaveLength(1);
  return { ...error.issues[0], printed: inspect(error, { depth: null, showHidden: true }) };
}
