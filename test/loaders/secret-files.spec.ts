import { describe, expect, it } from '@jest/globals';
import { IsInt, IsString } from 'class-validator';
import { ConfigKey, Configuration, directoryLoader, Secret } from 'classconf/core';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { bind, failure, load } from '../support/load.js';
import { sandbox } from '../support/sandbox.js';

@Configuration('db')
class Db {
  @Secret() @IsString() password = 'unset';
  @IsString() host = 'unset';
  @IsInt() port = 0;
}

describe('directoryLoader', () => {
  const loaders = [directoryLoader('run')];

  it('nests subfolders and drops one final line ending', async () => {
    const files = { 'run/DB__PASSWORD': ' p\n\n', 'run/db/host': 'h\r\n', 'run/db_port': '5\n' };
    const config = await bind(Db, { files, loaders });
    expect({ ...config }).toEqual({ password: ' p\n', host: 'h', port: 5 });
    expect(JSON.stringify(config)).toBe('{"password":"******","host":"******","port":"******"}');
  });

  it('reads a Kubernetes volume, in the open with secret: false', async () => {
    const cwd = sandbox({ 'run/..2030/db.host': 'h', 'run/..2030/db.port': '1' });
    symlinkSync('..2030', join(cwd, 'run/..data'));
    symlinkSync('..data/db.host', join(cwd, 'run/db.host'));
    symlinkSync('.', join(cwd, 'run/loop'));
    const { store } = await load(Db, { cwd, loaders: [directoryLoader('run', { secret: false })] });
    expect(store.explain().slice(1)).toMatchObject([
      { value: 'h', variable: 'db.host', origin: 'run' },
      { value: 0 },
    ]);
  });

  it('minds a binary file only if a field asks for it', async () => {
    const binary = Buffer.from([0xc3, 0x28]);
    expect((await bind(Db, { files: { 'run/keystore': binary }, loaders })).host).toBe('unset');
    expect((await failure(Db, { files: { 'run/db_host': binary }, loaders })).issues).toMatchObject(
      [{ path: 'db.host', variable: 'db_host', message: 'is not in the UTF-8 encoding' }],
    );
  });

  it('refuses a missing required folder', async () => {
    expect(
      (await failure(Db, { loaders: [directoryLoader('no', { required: true })] })).message,
    ).toContain('does not exist');
  });
});

describe('NAME_FILE', () => {
  const cwd = sandbox({ pw: 'from file\n', '.env': 'DB__PASSWORD=from dotenv' });

  it.each(['DB__PASSWORD_FILE', 'DB_PASSWORD_FILE'])(
    'is read for a secret as %s, and beats a lower source',
    async (name) => {
      expect(await bind(Db, { cwd, env: { [name]: 'pw', DB__HOST_FILE: 'pw' } })).toMatchObject({
        password: 'from file',
        host: 'unset',
      });
    },
  );

  it('is not opened when a higher source has the value', async () => {
    expect(
      (await bind(Db, { files: { '.env': 'DB__PASSWORD_FILE=none' }, env: { DB__PASSWORD: 'p' } }))
        .password,
    ).toBe('p');
  });

  it('may stand beside an empty value, but not beside another', async () => {
    expect(
      (await bind(Db, { cwd, env: { DB__PASSWORD_FILE: 'pw', DB__PASSWORD: '' } })).password,
    ).toBe('from file');
    expect(
      (await failure(Db, { cwd, env: { DB__PASSWORD_FILE: 'pw', DB__PASSWORD: 'p' } })).issues,
    ).toMatchObject([
      {
        variable: 'DB__PASSWORD_FILE',
        message: 'is set twice: DB__PASSWORD in the environment also sets it',
      },
    ]);
  });

  it('names a file that is missing', async () => {
    expect((await failure(Db, { env: { DB__PASSWORD_FILE: './none' } })).issues).toMatchObject([
      { message: 'is in the file ./none, which does not exist' },
    ]);
  });

  it('follows @ConfigKey, and leaves a field of that name alone', async () => {
    class Keys {
      @Secret() @ConfigKey('API_TOKEN') token = '';
      @Secret() key = 'unset';
      keyFile = '';
    }
    expect({
      ...(await bind(Keys, { cwd, env: { API_TOKEN_FILE: 'pw', KEY_FILE: 'pw' } })),
    }).toEqual({ token: 'from file', key: 'unset', keyFile: 'pw' });
  });
});
