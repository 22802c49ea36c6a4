import { expect, it } from '@jest/globals';
import { decrypt, encrypt } from 'classconf/core';
import { sandbox } from '../support/sandbox.js';
import { classconf } from './run-cli.js';

const KEY = '0123456789abcdef0123456789abcdef';
const env = { CONFIG_ENCRYPTION_KEY: KEY };

it('encrypts standard input under a generated key, less one final line ending', async () => {
  const { stdout: key } = await classconf('keygen');
  expect(key).toMatch(/^[\da-f]{64}\n$/);
  const cwd = sandbox({ 'key.env': `CONFIG_ENCRYPTION_KEY=${key}` });
  const input = ' héllo\nwörld\n\n';
  const { code, stdout, stderr } = await classconf('encrypt --env-file key.env', { cwd, input });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(decrypt(stdout, key)).toBe(' héllo\nwörld\n');
});

it('decrypts standard input', async () => {
  const outcome = await classconf('decrypt', { env, input: `${encrypt('héllo', KEY)}\n` });
  expect(outcome).toEqual({ code: 0, stdout: 'héllo\n', stderr: '' });
});

it('exits 1 on a wrong key', async () => {
  expect(await classconf('decrypt', { env, input: encrypt('x', 'k'.repeat(32)) })).toEqual({
    code: 1,
    stdout: '',
    stderr: 'classconf: the value cannot be decrypted: the key is wrong or the text was changed\n',
  });
});

it.each([
  ['encrypt hunter2', env, 'encrypt reads standard input'],
  ['encrypt --key=hunter2', env, 'encrypt reads standard input'],
  ['encrypt', env, 'standard input is empty'],
  ['encrypt', {}, 'set CONFIG_ENCRYPTION_KEY'],
  ['decrypt', { CONFIG_ENCRYPTION_KEY: 'hunter2' }, 'CONFIG_ENCRYPTION_KEY must be 32 bytes'],
])('%s with %j exits 2 and repeats no secret', async (line, env, cause) => {
  const { code, stdout, stderr } = await classconf(line, { env });
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toContain(cause);
  expect(stderr).not.toContain('hunter2');
});
