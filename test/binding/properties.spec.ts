import { expect, it } from '@jest/globals';
import { IsBoolean, IsInt, IsString } from 'class-validator';
import {
  ConfigError,
  Configuration,
  dotenvLoader,
  jsonFileLoader,
  loadConfigSync,
  Nested,
  tomlFileLoader,
  yamlFileLoader,
} from 'classconf/core';
import fc from 'fast-check';
import { stringify as toToml } from 'smol-toml';
import { stringify as toYaml } from 'yaml';
import { isolated, type Setup } from '../support/load.js';
import { randomCases } from '../support/random-cases.js';
import { sandbox, writeFiles } from '../support/sandbox.js';

fc.configureGlobal({ seed: 20261220, numRuns: randomCases(200) });

class Pool {
  @IsInt() maxSize = 0;
}

@Configuration('myApp')
class App {
  @IsString() s3BucketName = '';
  @IsBoolean() enabled = false;
  @IsInt({ each: true }) ports: number[] = [];
  @IsString({ each: true }) labels: Record<string, string> = {};
  @Nested(() => Pool) pool: Pool;
}

const cwd = sandbox();
const read = (setup: Setup) => loadConfigSync(isolated([App], { cwd, ...setup }).options).get(App);
const readFile = (
  name: string,
  content: string | Uint8Array,
  loader: Setup['loaders'][0] = name,
) => {
  writeFiles(cwd, { [name]: content });
  return read({ loaders: [loader] });
};

const spelling = (...words: string[]) =>
  fc
    .tuple(...words.map((word) => fc.mixedCase(fc.constant(word))), fc.constantFrom('', '_', '-'))
    .map((parts) => parts.slice(0, -1).join(parts.at(-1)));
const joiner = fc.constantFrom('_', '__', '.');

it('any spelling of a name binds alike', () => {
  fc.assert(
    fc.property(
      spelling('my', 'app'),
      joiner,
      spelling('pool'),
      joiner,
      spelling('max', 'size'),
      (...parts) => {
        expect(read({ env: { [parts.join('')]: '7' } }).pool.maxSize).toBe(7);
        const nested = { [parts[0]]: { [parts[2]]: { [parts[4]]: 7 } } };
        expect(read({ loaders: [() => nested] }).pool.maxSize).toBe(7);
      },
    ),
  );
});

const text = fc.string({ unit: 'grapheme' }).filter((each) => !each.trimStart().startsWith('ENC('));

it('the same data gives the same instance in every format', () => {
  const myApp = fc.record({
    s3BucketName: fc.oneof(text, fc.double().map(String)).filter((each) => !/['\\]/.test(each)),
    enabled: fc.boolean(),
    ports: fc.array(fc.integer()),
    labels: fc.dictionary(
      fc.stringMatching(/^[a-z][A-Z-]{1,5}$/),
      fc.stringMatching(/^[\w .#$]*$/),
    ),
    pool: fc.record({ maxSize: fc.maxSafeInteger() }),
  });
  fc.assert(
    fc.property(myApp, (data) => {
      const dotenv = [
        `MY_APP__S3_BUCKET_NAME='${data.s3BucketName}'`,
        `MY_APP__ENABLED=${data.enabled}`,
        `MY_APP__PORTS=${data.ports}`,
        `MY_APP__POOL__MAX_SIZE=${data.pool.maxSize}`,
        ...Object.entries(data.labels).map(([key, value]) => `MY_APP__LABELS__${key}='${value}'`),
      ];
      expect(readFile('.env', dotenv.join('\n'))).toEqual(data);
      expect(readFile('a.json', JSON.stringify({ myApp: data }))).toEqual(data);
      expect(readFile('a.yaml', toYaml({ myApp: data }))).toEqual(data);
      expect(readFile('a.toml', toToml({ myApp: data }))).toEqual(data);
    }),
  );
});

it('any string survives a string field', () => {
  fc.assert(
    fc.property(fc.oneof(text, fc.json(), fc.string({ unit: 'binary' })), (value) => {
      expect(read({ env: { MY_APP__S3_BUCKET_NAME: value } }).s3BucketName).toBe(value);
      expect(
        readFile('a.json', JSON.stringify({ myApp: { s3BucketName: value } })).s3BucketName,
      ).toBe(value);
    }),
  );
});

it('key order never matters', () => {
  const name = fc.tuple(
    spelling('my', 'app'),
    joiner,
    fc.oneof(
      spelling('s3', 'bucket', 'name'),
      fc.constantFrom('labels__a', 'LABELS__A', 'labels_a'),
    ),
  );
  const names = fc.uniqueArray(
    name.map((parts) => parts.join('')),
    { minLength: 2 },
  );
  fc.assert(
    fc.property(names, (keys) => {
      const entries = keys.map((key, at) => [key, `value ${at}`]);
      const [forward, backward] = [entries, [...entries].reverse()].map((each) =>
        Object.fromEntries(each),
      );
      expect(read({ env: backward })).toEqual(read({ env: forward }));
      expect(read({ loaders: [() => backward] })).toEqual(read({ loaders: [() => forward] }));
    }),
  );
});

it('arbitrary bytes give an instance or a ConfigError with a named cause', () => {
  const pieces = fc.constantFrom(
    ...'myApp|MY_APP__|ports|labels|pool|0|: |=|\n|  |- |"|\'|{|}|[|]|,|&a |*a|<<|${|!!|#|.|ENC(|\\|? |---'.split(
      '|',
    ),
  );
  const bytes = fc.oneof(
    fc.uint8Array(),
    fc.array(pieces, { maxLength: 25 }).map((all) => all.join('')),
  );
  const loader = fc.constantFrom(dotenvLoader, jsonFileLoader, yamlFileLoader, tomlFileLoader);
  fc.assert(
    fc.property(bytes, loader, (content, makeLoader) => {
      let outcome;
      try {
        outcome = readFile('any', content, makeLoader('any', { expand: true }));
      } catch (error) {
        outcome = error;
      }
      expect([App, ConfigError]).toContain(outcome.constructor);
      // These two mean that an exception of ours was only caught, not foreseen.
      expect(outcome.message ?? '').not.toMatch(/failed: |could not be built/);
    }),
    { numRuns: randomCases(3000) },
  );
});
