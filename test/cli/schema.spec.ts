import { beforeAll, describe, expect, it } from '@jest/globals';
import { Ajv, type ValidateFunction } from 'ajv';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { classconf, compiled, IMPORTS, SAMPLE } from './run-cli.js';
import { SHOP } from './shop-fixture.js';

async function validatorOf(files: string, cwd: string) {
  const { stdout } = await classconf(`schema ${files}`, { cwd });
  return new Ajv({ strict: true }).compile(JSON.parse(stdout));
}

describe("the sample's schema", () => {
  let validate: ValidateFunction;
  beforeAll(async () => void (validate = await validatorOf('dist/app.module.js', SAMPLE)));

  it.each(['application.yaml', 'application-production.yaml'])('accepts %s', (name) => {
    expect(validate(parse(readFileSync(join(SAMPLE, 'config', name), 'utf8')))).toBe(true);
  });

  it.each([
    '',
    'server:',
    'server: { port: 8080 }',
    'SERVER: { KEEP_ALIVE: 1h30m, Port: "8080" }',
    'notes: { page_size: 5, moderated: yes, greeting: 42 }',
    'notes: { moderator-token: ENC(v1:a), page-size: "${SIZE:-5}" }',
    'notes: { moderator_token_file: /run/secrets/token }',
    'log: { level: WARN }',
    'another-reader: { anything: 1 }',
  ])('accepts %j', (yaml) => expect(validate(parse(yaml))).toBe(true));

  it.each([
    'server: { port: eighty }',
    'server: { port: 1.5 }',
    'server: { port: 70000 }',
    'server: { keep-alive: 5 fortnights }',
    'server: [1]',
    'NOTES: { PAGE_SIZE: true }',
    'notes: { page-size: many }',
    'notes: { moderated: maybe }',
    'notes: { greeting: [a] }',
    'log: { level: loud }',
  ])('refuses %j', (yaml) => expect(validate(parse(yaml))).toBe(false));

  it('gives editors the description, the default and the choices', () => {
    expect((validate.schema as any).properties.log.properties.level).toMatchObject({
      description: 'The lowest level that is logged.',
      default: 'info',
      anyOf: expect.arrayContaining([{ enum: ['debug', 'info', 'warn', 'error'] }]),
    });
  });
});

describe('a schema of nested classes', () => {
  const cwd = compiled({
    'shop.ts': SHOP,
    'more.ts': `${IMPORTS} import { Type } from 'class-transformer';
      class Disk {}
      class Local extends Disk { @IsString() root!: string; }
      class Bucket extends Disk { @IsInt() parts = 1; }
      const subTypes = [{ name: 'local', value: Local }, { name: 's3', value: Bucket }];
      const Tree = z.object({ size: z.int(), get twigs() { return z.array(Tree).optional(); } });
      @Configuration() export class More {
        @Type(() => Disk, { discriminator: { property: 'kind', subTypes } }) disk!: Disk;
        @IsBoolean() cache = true;
      }
      @Configuration('tree') export class Trees extends fromSchema(Tree) {}`,
  });
  let validate: ValidateFunction;
  beforeAll(async () => void (validate = await validatorOf('shop.js more.js', cwd)));

  it.each([
    ['shop: { db: { pool: { min: # } } }', '2', '0'],
    ['shop: { db: { servers: [{ HOST: # }] } }', 'a', '[a]'],
    ['shop: { db: { tenants: { eu: { Host: # } } } }', 'a', '{ a: 1 }'],
    ['shop: { db: { menu: { items: [{ items: [{ RANK: # }] }] } } }', '1', 'first'],
    ['shop: { db: { ports: # } }', '[1, "2"]', '[1, x]'],
    ['shop: { db: { ports: # } }', '"1, 2"', 'true'],
    ['shop: { db: { tags: # } }', '[a, b, c]', '[a, b, c, d]'],
    ['shop: { db: { upload: # } }', '10Mi', 'huge'],
    ['pg-url: #', 'postgres://db', '[a]'],
    ['cache: { redis: { db: # } }', '15', '16'],
    ['cache: #', 'false', 'perhaps'],
    ['disk: { kind: #, parts: 2 }', 's3', 'tape'],
    ['disk: { kind: s3, parts: # }', '2', 'two'],
    ['tree: { twigs: [{ twigs: [{ twigs: [{ size: # }] }] }] }', '1', 'big'],
  ])('%s takes %s and not %s', (yaml, right, wrong) => {
    const verdicts = [right, wrong].map((value) => validate(parse(yaml.replace('#', value))));
    expect(verdicts).toEqual([true, false]);
  });
});
