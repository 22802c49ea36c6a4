import { expect, it } from '@jest/globals';
import { describeWithProgram } from '../support/installed.js';
import { documents, env, fromSecret, object, probe, tool } from './support.js';

const { read } = probe();

describeWithProgram('kubectl', 'the comparison with kubectl', () => {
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
