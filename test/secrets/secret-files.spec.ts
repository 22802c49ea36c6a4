import { expect, it } from '@jest/globals';
import { encrypt, Secret } from 'classconf/core';
import { bind, failure } from '../support/load.js';
import { sandbox } from '../support/sandbox.js';

class Api {
  @Secret() token = '';
}

const cwd = sandbox({ token: 'in a file\n' });

it('takes NAME beside NAME_FILE only if both give the same text', async () => {
  const env = { TOKEN: 'in a file', TOKEN_FILE: 'token' };
  expect((await bind(Api, { cwd, env })).token).toBe('in a file');
  for (const other of [{ TOKEN: 'other' }, { TOKEN_FILE: 'missing' }]) {
    const { issues } = await failure(Api, { cwd, env: { ...env, ...other } });
    expect(issues).toMatchObject([{ message: expect.stringContaining('is set twice') }]);
  }
});

it('opens an encrypted path', async () => {
  const encryptionKey = 'k'.repeat(32);
  const env = { TOKEN_FILE: encrypt('token', encryptionKey) };
  expect((await bind(Api, { cwd, env, encryptionKey })).token).toBe('in a file');
});
