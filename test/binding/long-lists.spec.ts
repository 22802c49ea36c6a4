import { expect, it } from '@jest/globals';
import { IsArray, IsInt, IsString, Max } from 'class-validator';
import { encrypt } from 'classconf/core';
import { inspect } from 'node:util';
import { bind, failure, load } from '../support/load.js';

const numbers = Array.from({ length: 1500 }, (_, at) => at);
const withItems = (changes: Record<number, unknown>) =>
  Object.assign<unknown[], object>([...numbers], changes);

class Numbers {
  @IsInt({ each: true }) @Max(2000, { each: true }) ids: number[];
}

it('converts and patches the late items of a long list as it does the first', async () => {
  const setup = {
    files: { 'a.json': JSON.stringify({ ids: withItems({ 1300: '7' }) }) },
    strict: true,
  };
  const { ids } = await bind(Numbers, { ...setup, env: { IDS__1200: '5', IDS__1500: '6' } });
  expect(ids).toEqual(withItems({ 1200: 5, 1300: 7, 1500: 6 }));
});

it('reports a late item with its own line', async () => {
  const yaml = `ids:\n${withItems({ 1200: 'x', 1400: 9999 })
    .map((item) => `  - ${item}\n`)
    .join('')}`;
  expect((await failure(Numbers, { files: { 'a.yaml': yaml } })).issues).toMatchObject([
    { path: 'ids.1200', origin: 'a.yaml:1202', message: 'is not a number' },
    { path: 'ids.1400', origin: 'a.yaml:1402', value: 9999 },
  ]);
});

it('decrypts a late item, and then masks the list', async () => {
  class Words {
    @IsString({ each: true }) words: string[];
  }
  const encryptionKey = 'k'.repeat(32);
  const env = { WORDS: withItems({ 1400: encrypt('hidden', encryptionKey) }).join() };
  const config = await bind(Words, { env, encryptionKey });
  expect([config.words[1400], inspect(config)]).toEqual(['hidden', "Words { words: '******' }"]);
});

it('warns of a late guess', async () => {
  class Lists {
    @IsArray() untyped: unknown[] = [];
  }
  const { config, warnings } = await load(Lists, { env: { UNTYPED: `${'a,'.repeat(1400)}5` } });
  expect([config.untyped[1400], warnings]).toEqual([5, [expect.stringContaining('was guessed')]]);
});
