import { describe, expect, it } from '@jest/globals';
import { Verbatim } from 'classconf/core';
import { bind, failure } from '../support/load.js';

class Shop {
  greeting = '';
  port = 1;
  hosts = ['none'];
}

describe('SOPS', () => {
  const SEALED = 'ENC[AES256_GCM,data:c2hvcA==,iv:aXY=,tag:dGFn,type:str]';

  it.each([
    ['greeting', { '.env': `GREETING=${SEALED}` }],
    ['port', { 'a.yaml': `port: ${SEALED}` }],
    ['hosts', { '.env': `HOSTS=${SEALED}` }],
    ['hosts.0', { 'a.json': `{ "hosts": ["${SEALED}"] }` }],
  ])('is an issue on %s that names the tool and the remedy', async (path, files) => {
    expect((await failure(Shop, { files })).issues).toMatchObject([
      {
        path,
        message: 'is encrypted by SOPS, which classconf cannot open',
        hint: expect.stringContaining('sops exec-env'),
      },
    ]);
  });

  it('is left to an app that says @Verbatim()', async () => {
    class Own {
      @Verbatim() greeting = '';
    }
    expect((await bind(Own, { env: { GREETING: SEALED } })).greeting).toBe(SEALED);
  });
});

it.each([
  'encrypted:true',
  'encrypted: yes, at rest',
  'encrypted:BackupsAndSnapshotsOfAllTenants',
  'encrypted:/var/lib/shop/volumes/data/tenants',
  'ENC[1]',
  'see ENC[AES256_GCM,data:...] in the manual',
])('reads %s as ordinary text', async (GREETING) => {
  expect((await bind(Shop, { env: { GREETING } })).greeting).toBe(GREETING);
});
