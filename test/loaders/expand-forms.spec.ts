import { describe, expect, it } from '@jest/globals';
import { dotenvLoader, processEnvLoader } from 'classconf/core';
import { execFileSync } from 'node:child_process';
import { bind, failure, load } from '../support/load.js';
import { sandbox, writeFiles } from '../support/sandbox.js';

class App {
  text = 'unset';
}

const loaders = [dotenvLoader('.env', { expand: true }), processEnvLoader()];
const dotenv = (text: string, env = {}) => ({ files: { '.env': text }, env, loaders });

describe("Compose's forms", () => {
  const forms = ['-b', ':-b', '+b', ':+b', '-', '-http://x/y?z', '-${B}', ':+<${A}>', '-a+b'];

  it.each([{}, { A: '' }, { A: 'a' }])('give what a shell gives under %j', async (set) => {
    const env = { B: 'from b', ...set };
    const text = forms.map((form) => `[\${A${form}}]`).join('');
    const expected = execFileSync('/bin/sh', ['-c', `printf %s "${text}"`], { env }).toString();
    expect((await bind(App, dotenv(`TEXT=${text}`, env))).text).toBe(expected);
  });

  it.each([
    ['${A:?ask ops}', {}, 'refers to ${A}, which is not set'],
    ['${A:?ask ops}', { A: '' }, 'refers to ${A}, which is empty'],
    ['${A?ask ops}', {}, 'refers to ${A}, which is not set'],
  ])('%s fails under %j, with its reason', async (text, env, message) => {
    const { issues } = await failure(App, dotenv(`TEXT=${text}`, env));
    expect(issues).toMatchObject([{ message, hint: 'ask ops' }]);
  });

  it('${A?why} takes an empty value', async () => {
    expect((await bind(App, dotenv('TEXT=<${A?why}>', { A: '' }))).text).toBe('<>');
  });

  it('leave a name with a hyphen a name', async () => {
    expect((await bind(App, dotenv('CACHE_DIR=/c\nTEXT=${cache-dir}'))).text).toBe('/c');
    const { message } = await failure(App, dotenv('TEXT=${cache-dir}'));
    expect(message).toContain('${cache-dir}, which is not set');
  });

  it('show no piece of a password that looks like one', async () => {
    expect((await failure(App, dotenv('TEXT=x${k9Zq?w7Lp}'))).message).not.toMatch(/k9Zq|w7Lp/);
  });
});

describe("a variable that is only the file's own raw text", () => {
  const file = 'HOST=db.test\nURL=pg://${HOST}\nTEXT="${URL}/${NAME:-app}"\nNAME=${NAME:-shop}';
  /** The environment that Node makes of the file. */
  const underEnvFile = (cwd: string) => {
    const args = ['--env-file=.env', '-p', 'JSON.stringify(process.env)'];
    return JSON.parse(execFileSync(process.execPath, args, { cwd, env: {} }).toString());
  };

  it('gives way to the expanded value, also after the file is edited', async () => {
    const cwd = sandbox({ '.env': file });
    const { config, store, warnings } = await load(App, { cwd, loaders, env: underEnvFile(cwd) });
    expect([config.text, warnings]).toEqual(['pg://db.test/shop', []]);

    writeFiles(cwd, { '.env': file.replace('pg:', 'mysql:') });
    await store.reload();
    expect(config.text).toBe('mysql://db.test/shop');
  });

  it('still loses to a real variable that differs', async () => {
    const cwd = sandbox({ '.env': file });
    const env = { ...underEnvFile(cwd), URL: 'pg://real' };
    expect((await bind(App, { cwd, loaders, env })).text).toBe('pg://real/shop');
  });
});
