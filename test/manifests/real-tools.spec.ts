import { expect, it } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { parse } from 'yaml';
import { SAMPLE } from '../cli/run-cli.js';
import { type Files, sandbox } from '../support/sandbox.js';
import { describeWith, documents, env, fromSecret, object, probe } from './support.js';

const { read } = probe();

/** Neither command needs an engine or a cluster. */
function tool(line: string, files: Files, shell = {}) {
  const [command, ...args] = line.split(' ');
  const env = { PATH: process.env.PATH, KUBECONFIG: devNull, ...shell };
  return execFileSync(command, args, { cwd: sandbox(files), env, encoding: 'utf8', stdio: 'pipe' });
}

describeWith('docker-compose', 'the comparison with docker-compose config', () => {
  const shell = { TAG: 'from-shell', BLANK: '', PASSED: 'a b', MODERATOR_TOKEN: 'x' };
  const sample = (name: string) => readFileSync(join(SAMPLE, 'deploy', name), 'utf8');
  const cases: Record<string, [string[], Files]> = {
    'maps, lists, anchors and interpolation': [
      ['compose.yaml'],
      {
        '.env': 'TAG=from-file\nONLY_FILE="quoted value"\nCHAINED=${ONLY_FILE}!\n',
        'compose.yaml': `
x-shared: &shared
  REGION: eu
  TAG: \${TAG}
services:
  map:
    image: x
    environment:
      <<: *shared
      REGION: us
      PORT: 8080
      RATIO: 0.5
      MODE: 0644
      EMPTY: ''
      PASSED:
      NOT_PASSED:
      DEFAULTS: \${BLANK:-a} \${BLANK-b} \${UNSET:-c} \${UNSET-d} \${TAG:?needed}
      BARE: $TAG/$ONLY_FILE/$UNSET/$CHAINED
      DOLLARS: $$TAG $\${TAG}
      BLOCK: |
        one
        two
  list:
    image: x
    environment: [A=1=2, 'B="quoted"', EMPTY=, PASSED, NOT_PASSED, 'C=$TAG # kept']`,
      },
    ],
    'env_file, extends and an override': [
      ['ops/base.yaml', 'prod.yaml'],
      {
        'ops/.env': 'STAGE=beside',
        '.env': 'STAGE=elsewhere',
        'ops/base.yaml': `
services:
  api:
    extends: { file: shared/common.yaml, service: node }
    env_file: [one.env, 'two-\${STAGE}.env']
    environment: { OVER: base, KEPT: base, UNSET_AGAIN: null }
  worker:
    extends: api
    environment: [KEPT=worker]`,
        'prod.yaml': 'services:\n  api:\n    env_file: three.env\n    environment: [OVER=prod]',
        'ops/shared/common.yaml':
          'services:\n  node:\n    image: x\n    env_file: node.env\n    environment: [KEPT=common, BASE=common]',
        'ops/shared/node.env': 'FROM_NODE=1\nORDER=node',
        'ops/one.env': `# comment\n\nORDER=one\nOVER=one\nUNSET_AGAIN=one\nexport SPACED = a b # note\nHASH=a#b\nSINGLE='a # b'\nDOUBLE="a\\nb \\"c\\""\nLINES="one\ntwo"\nEMPTY=\n`,
        'ops/two-beside.env': 'ORDER=two\nREF=${TAG}',
        'ops/three.env': 'THIRD=3',
      },
    ],
    "the sample's service": [
      ['compose.yaml'],
      {
        // This release of Compose has no secrets from the environment.
        'compose.yaml': sample('compose.yaml').replace(
          'environment: MODERATOR_TOKEN',
          'external: true',
        ),
        'notes.env': sample('notes.env'),
      },
    ],
  };

  it.each(Object.entries(cases))('agrees on %s', async (_, [names, files]) => {
    const printed = tool(
      `docker-compose ${names.map((name) => `-f ${name}`).join(' ')} config`,
      files,
      shell,
    );
    const manifests = names.map((name) => `--manifest ${name}`).join(' ');
    const services = Object.entries<any>(parse(printed, { version: '1.1' }).services);
    expect(services.length).toBeGreaterThan(0);
    for (const [name, { environment }] of services) {
      // It prints a variable that is not passed on as null, and each $ as it would have to be written.
      const expected = Object.fromEntries(
        Object.entries(environment)
          .filter(([, value]) => value !== null)
          .map(([key, value]) => [key, String(value).replaceAll('$$', '$')]),
      );
      const { variables } = await read(`${manifests} --container ${name}`, { files, env: shell });
      expect({ name, variables }).toEqual({ name, variables: expected });
    }
  });
});

describeWith('kubectl', 'the comparison with kubectl', () => {
  it('reads what kustomize prints: generated names, patches and a long Secret', async () => {
    const long = 'k'.repeat(200);
    const deployment = (container: object) => ({
      ...object('Deployment', 'api', {
        spec: { template: { spec: { containers: [{ name: 'app', ...container }] } } },
      }),
      apiVersion: 'apps/v1',
    });
    const input = tool('kubectl kustomize prod', {
      'base/api.yaml': documents(
        deployment({
          envFrom: [{ configMapRef: { name: 'settings' } }],
          env: env({ KEY: fromSecret('keys', 'key'), GONE: 'base', URL: 'http://x:$(PORT)' }),
        }),
        object('Service', 'cache', { spec: { ports: [{ port: 6379 }] } }),
      ),
      'base/settings.env': 'PORT=3000\nFLAG=yes\nSHORT=n\nMODE=0644\nLEVEL=debug\n',
      'base/kustomization.yaml': documents({
        resources: ['api.yaml'],
        configMapGenerator: [{ name: 'settings', envs: ['settings.env'] }],
        secretGenerator: [{ name: 'keys', literals: [`key=${long}`] }],
      }),
      'prod/patch.yaml': documents(deployment({ env: [{ name: 'GONE', $patch: 'delete' }] })),
      'prod/kustomization.yaml': documents({
        namespace: 'shop',
        namePrefix: 'prod-',
        resources: ['../base'],
        patches: [{ path: 'patch.yaml' }],
        configMapGenerator: [{ name: 'settings', behavior: 'merge', literals: ['LEVEL=warn'] }],
      }),
    });
    const { code, variables, deployment: facts } = await read('--manifest -', { input });
    expect(code).toBe(0);
    expect(variables).toMatchObject({
      ...{ PORT: '3000', FLAG: 'yes', SHORT: 'n', MODE: '0644', LEVEL: 'warn', KEY: long },
      ...{ URL: 'http://x:3000', PROD_CACHE_SERVICE_PORT: '6379' },
    });
    expect(variables).not.toHaveProperty('GONE');
    expect(facts).toMatchObject({ container: 'Deployment/prod-api/app', unknownSources: [] });
  });

  it('takes the loose indentation that kubectl takes', async () => {
    const text = `apiVersion: v1
kind: Pod
metadata: { name: a }
spec:
  containers:
  - name: a
    args: [
    "a]", it's, # not ] the end
    'b''s'
    ]
    env:
    - name: FOLDED
      value: "one \\"
two"
    - name: BLOCK
      value: |
        [ kept
        "as is
    - { name: FLOW,
    value: 'x
  y' }`;
    const sent = JSON.parse(
      tool('kubectl label --local -f pod.yaml a=b -o json', { 'pod.yaml': text }),
    );
    const expected = sent.spec.containers[0].env.map(({ name, value }) => [name, value]);
    expect(Object.entries((await read('--manifest -', { input: text })).variables)).toEqual(
      expected,
    );
  });

  it('refuses exactly the values that kubectl sends as something other than text', async () => {
    const values =
      `yes|y|N|On|oN|off|true|tRUE|0644|089|0o17|0x1F|0X1f|0b11|0b2|1_000|1e3|12e4567|1.10|1:30
      |2024-01-01|.5|._5|1.|+1|-1|1.2.3|_1|10.0.0.1|30s|'1'|"no"|!!str 12|99999999999999999999|[a]|{a: b}|~`.split(
        /\s*\|/,
      );
    const entries = values.map((value, at) => `        - name: V${at}\n          value: ${value}`);
    const text = `apiVersion: v1\nkind: Pod\nmetadata: { name: a }\nspec:\n  containers:\n    - name: a\n      env:\n${entries.join('\n')}`;
    const sent = JSON.parse(
      tool('kubectl label --local -f pod.yaml a=b -o json', { 'pod.yaml': text }),
    );
    const notText = sent.spec.containers[0].env.filter(
      ({ value }) => value !== null && typeof value !== 'string',
    );
    const { issues } = await read('--manifest -', { input: text });
    expect(notText.length).toBeGreaterThan(15);
    expect(issues.map(({ variable }) => variable)).toEqual(notText.map(({ name }) => name));
  });
});
