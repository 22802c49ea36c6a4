import { describe, expect, it } from '@jest/globals';
import { Transform } from 'class-transformer';
import { IsInt, IsString } from 'class-validator';
import { decrypt, directoryLoader, encrypt, Secret } from 'classconf/core';
import { createDecipheriv } from 'node:crypto';
import { bind, failure, load } from '../support/load.js';

const KEY = '0123456789abcdef0123456789abcdef';
const OTHER_KEY = 'x'.repeat(32);

// Users have stored values like these. They must open in every release: add to them, never edit.
const STORED = [
  ['ENC(0aebdf64c8401d3010ea726bd6d072d9:c968de11d903f2a7d86806eaa320c4af)', 'héllo wörld'],
  ['ENC(v1:4cv1_L4l7nQlpFbMlELu22P7lm0PGOtK3_8WdT8aP2Xf1Nxeb9sGVVE)', 'héllo wörld'],
  ['ENC(v1:x7nSNgZe5093LWGDcS4L-kmM0dVljJFUlwWdBA)', ''],
  ['ENC(v1:-pwjVELQ74vtsQYmmG34wksLp_2QTIembZwlEFc1jwjSsEGgDPtgyc4)', 'line 1\nline 2'],
];

describe('the format', () => {
  it.each(STORED)('opens %s with the key in each of its forms', (value, text) => {
    const bytes = Buffer.from(KEY);
    for (const key of [
      KEY,
      bytes,
      bytes.toString('hex'),
      bytes.toString('base64'),
      [OTHER_KEY, KEY],
      `${OTHER_KEY}, ${KEY}`,
    ]) {
      expect(decrypt(value, key)).toBe(text);
    }
  });

  it('is written as documented, with the first key and a new nonce each time', () => {
    const value = encrypt('text', [KEY, OTHER_KEY]);
    const sealed = Buffer.from(/^ENC\(v1:(.+)\)$/.exec(value)[1], 'base64url');
    const decipher = createDecipheriv('aes-256-gcm', KEY, sealed.subarray(0, 12));
    decipher.setAAD(Buffer.from('classconf:v1')).setAuthTag(sealed.subarray(-16));
    expect(`${decipher.update(sealed.subarray(12, -16))}${decipher.final()}`).toBe('text');
    expect(encrypt('text', KEY)).not.toBe(value);
  });

  it('shows a change of any character', () => {
    const [value] = STORED[1];
    for (let at = 0; at < value.length; at++) {
      const changed = value.slice(0, at) + (value[at] === 'F' ? 'G' : 'F') + value.slice(at + 1);
      expect(() => decrypt(changed, KEY)).toThrow(/changed/);
    }
  });

  it('refuses a key of another size', () => {
    expect(() => encrypt('text', 'short')).toThrow('must be 32 bytes');
    expect(() => decrypt(STORED[1][0], [])).toThrow('must be 32 bytes');
  });
});

describe('binding', () => {
  class App {
    @IsInt() port = 0;
    text = '';
    list = [''];
    @IsString({ each: true }) map: Record<string, string> = {};
  }
  const sealed = (text: string) => encrypt(text, KEY);

  it('decrypts from any source and inside lists and maps, then converts and masks', async () => {
    const { config, store } = await load(App, {
      files: { 'a.yaml': `text: ${STORED[0][0]}\nraw: ${sealed('r')}` },
      env: {
        CONFIG_ENCRYPTION_KEY: KEY,
        PORT: sealed('80'),
        LIST: `${sealed('a,b')}, c`,
        MAP: `{"k":"${sealed('v')}"}`,
      },
    });
    expect({ ...config, raw: store.value('raw') }).toEqual({
      port: 80,
      text: 'héllo wörld',
      list: ['a,b', 'c'],
      map: { k: 'v' },
      raw: 'r',
    });
    expect(new Set(Object.values(JSON.parse(JSON.stringify(config))))).toEqual(new Set(['******']));
  });

  it('decrypts from a directory, a NAME_FILE and a function, under rotated keys', async () => {
    class Rotated {
      mounted = '';
      @Secret() filed = '';
      coded = '';
    }
    const config = await bind(Rotated, {
      files: { 'run/mounted': `${sealed('m')}\n`, file: `${encrypt('f', OTHER_KEY)}\n` },
      loaders: [directoryLoader('run'), () => ({ FILED_FILE: 'file', coded: sealed('c') })],
      encryptionKey: [OTHER_KEY, KEY],
    });
    expect({ ...config }).toEqual({ mounted: 'm', filed: 'f', coded: 'c' });
  });

  it('finds the key in .env, and needs none for a value that is overridden', async () => {
    expect(
      (
        await bind(App, {
          files: { '.env': `CONFIG_ENCRYPTION_KEY=${KEY}\nTEXT=${sealed('t')}` },
          strict: true,
        })
      ).text,
    ).toBe('t');
    expect(
      (await bind(App, { files: { '.env': `TEXT=${sealed('t')}` }, env: { TEXT: 'plain' } })).text,
    ).toBe('plain');
  });

  it.each([
    [sealed('t'), undefined, 'is encrypted, and there is no key'],
    [sealed('t'), OTHER_KEY, 'cannot be decrypted: the key is wrong or the text was changed'],
    [STORED[0][0], OTHER_KEY, 'cannot be decrypted: the key is wrong or the text was changed'],
    [sealed('t').slice(0, -1), KEY, 'is not a whole ENC(...) value: it was cut short or changed'],
    ['ENC(v9:abc)', KEY, 'is encrypted in the unknown format v9'],
  ])('never passes ciphertext on, case %#', async (value, encryptionKey, message) => {
    const { issues } = await failure(App, { env: { TEXT: value, LIST: value }, encryptionKey });
    expect(issues).toMatchObject([{ path: 'text', variable: 'TEXT', message }, { message }]);
  });
});

it("decrypts items of an initializer and of a @Transform's result", async () => {
  const sealed = STORED[1][0];
  class Items {
    initial = ['a', sealed];
    @Transform(({ value }) => value.split('|')) split: string[];
  }
  expect({ ...(await bind(Items, { env: { SPLIT: `a|${sealed}` }, encryptionKey: KEY })) }).toEqual(
    {
      initial: ['a', 'héllo wörld'],
      split: ['a', 'héllo wörld'],
    },
  );
});
