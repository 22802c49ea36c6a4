import { describe, expect, it } from '@jest/globals';
import { documents, env, fromSecret, manifest, object, pod, probe } from './support.js';

const { read, run } = probe();
const UNKNOWN = expect.stringContaining('classconf-unknown');
const configMap = (name: string, data: object, namespace?: string) =>
  object('ConfigMap', name, { data }, namespace);
const service = (name: string, spec: object, namespace?: string) =>
  object('Service', name, { spec }, namespace);

describe('the variables of a Kubernetes container', () => {
  it('puts env over envFrom, and later entries over earlier ones', async () => {
    const { variables } = await read(
      ...manifest(
        configMap('first', { A: 'first', B: 'first', C: 'first', EMPTY: null }),
        object('Secret', 'second', {
          data: { B: btoa('data'), D: btoa('data') },
          stringData: { D: 'text' },
        }),
        pod({
          envFrom: [
            { configMapRef: { name: 'first' } },
            { secretRef: { name: 'second' } },
            { secretRef: { name: 'second' }, prefix: 'P_' },
          ],
          env: [
            ...env({ C: 'early', KEY: { configMapKeyRef: { name: 'first', key: 'A' } } }),
            ...env({ C: 'late', A: fromSecret('second', 'absent', true) }),
            { name: 'BARE' },
          ],
        }),
      ),
    );
    expect(variables).toEqual({
      ...{ A: 'first', B: 'data', C: 'late', D: 'text', EMPTY: '', BARE: '' },
      ...{ P_B: 'data', P_D: 'text', KEY: 'first' },
    });
  });

  it('expands $(NAME) from what comes before it, once, and only in env', async () => {
    const { variables } = await read(
      ...manifest(
        configMap('c', { HOST: 'db', RAW: '$(HOST)' }),
        pod({
          envFrom: [{ configMapRef: { name: 'c' } }],
          env: env({
            ...{ URL: 'pg://$(HOST)/$(LATER)', LATER: 'x', AGAIN: '$(RAW)', OPEN: '$(HOST $$' },
            ...{
              ESCAPED: '$$(HOST) $$$(HOST) $HOST',
              IP: { fieldRef: { fieldPath: 'status.podIP' } },
            },
            BUILT: 'http://$(IP)',
          }),
        }),
      ),
    );
    expect(variables).toEqual({
      ...{ HOST: 'db', RAW: '$(HOST)', URL: 'pg://db/$(LATER)', LATER: 'x', AGAIN: '$(HOST)' },
      ...{ OPEN: '$(HOST $', ESCAPED: '$(HOST) $db $HOST', IP: UNKNOWN, BUILT: UNKNOWN },
    });
  });

  it('adds the links of the Services in its namespace that have an address', async () => {
    const ports = [{ name: 'main-port', port: 6379 }];
    const services = [
      service('my-cache', { clusterIP: '10.0.0.7', ports }),
      service('headless', { clusterIP: 'None', ports }),
      service('alias', { type: 'ExternalName', ports }),
      service('elsewhere', { ports }, 'other'),
    ];
    const inShop = (spec: object) => ({
      ...pod({ env: env({ MY_CACHE_PORT_6379_TCP_PROTO: 'mine' }) }, spec),
      metadata: { name: 'api', namespace: 'shop' },
    });
    const linked = await read(...manifest(...services, inShop({})));
    expect(linked.variables).toEqual({
      MY_CACHE_SERVICE_HOST: '10.0.0.7',
      MY_CACHE_SERVICE_PORT: '6379',
      MY_CACHE_SERVICE_PORT_MAIN_PORT: '6379',
      MY_CACHE_PORT: 'tcp://10.0.0.7:6379',
      MY_CACHE_PORT_6379_TCP: 'tcp://10.0.0.7:6379',
      MY_CACHE_PORT_6379_TCP_PROTO: 'mine',
      MY_CACHE_PORT_6379_TCP_PORT: '6379',
      MY_CACHE_PORT_6379_TCP_ADDR: '10.0.0.7',
    });
    const { variables, all } = await read(
      ...manifest(...services, inShop({ enableServiceLinks: false })),
    );
    expect(Object.keys(variables)).toEqual(['MY_CACHE_PORT_6379_TCP_PROTO']);
    expect(all.KUBERNETES_SERVICE_PORT).toBe('443');
  });

  it('knows the key names of SealedSecrets, ExternalSecrets and SOPS files', async () => {
    const fetched = (secretKey: string) => [{ secretKey, remoteRef: { key: 'k' } }];
    const template = { data: { TEMPLATED: '{{ .RAW }}' } };
    const { variables, deployment } = await read(
      ...manifest(
        object('SealedSecret', 'a', { spec: { encryptedData: { SEALED: 'AgBy3i' } } }),
        object('ExternalSecret', 'x', {
          spec: { target: { name: 'b' }, data: fetched('FETCHED') },
        }),
        object('ExternalSecret', 'c', { spec: { target: { template }, data: fetched('RAW') } }),
        object('ExternalSecret', 'd', { spec: { dataFrom: [{ extract: { key: 'k' } }] } }),
        object('Secret', 'e', { data: { SOPS: 'ENC[AES256_GCM,data:x]' }, sops: { version: '3' } }),
        pod({ envFrom: [...'abcde'].map((name) => ({ secretRef: { name } })) }),
      ),
    );
    expect(variables).toEqual({
      SEALED: UNKNOWN,
      FETCHED: UNKNOWN,
      TEMPLATED: UNKNOWN,
      SOPS: UNKNOWN,
    });
    expect(deployment.unknownSources).toEqual([expect.stringMatching(/^ExternalSecret d \(/)]);
  });

  it("does not take another namespace's ConfigMap", async () => {
    const own = {
      ...pod({ envFrom: [{ configMapRef: { name: 'c' } }] }),
      metadata: { name: 'api', namespace: 'a' },
    };
    const { variables, deployment } = await read(...manifest(configMap('c', { A: 'b' }, 'b'), own));
    expect(variables).toEqual({});
    expect(deployment.unknownSources).toHaveLength(1);
  });

  it('takes the later of two objects with one name, and warns', async () => {
    const { variables, warnings } = await read(
      ...manifest(
        configMap('c', { A: '1' }),
        configMap('c', { B: '2' }),
        pod({ envFrom: [{ configMapRef: { name: 'c' } }] }),
      ),
    );
    expect(variables).toEqual({ B: '2' });
    expect(warnings).toEqual([
      expect.stringContaining('in k8s.yaml:8 replaces the one in k8s.yaml:1'),
    ]);
  });

  it('reads a List in JSON from standard input, and anchors and merges in YAML', async () => {
    const list = JSON.stringify(
      { kind: 'List', items: [pod({ env: env({ A: 'yes' }) })] },
      null,
      '\t',
    );
    expect((await read('--manifest -', { input: list })).variables).toEqual({ A: 'yes' });
    const input = `kind: Pod\nx: &a { name: A, value: one }\nspec:\n  containers:\n    - env: [*a, { name: B, <<: *a }]`;
    expect((await read('--manifest -', { input })).variables).toEqual({ A: 'one', B: 'one' });
  });
});

describe('what the cluster would refuse', () => {
  it('is an issue, each with its line', async () => {
    const input = `kind: ConfigMap
metadata: { name: c }
data:
  PORT: 3000
---
kind: Secret
metadata: { name: s }
data:
  PLAIN: not base64
---
kind: Pod
spec:
  containers:
    - envFrom: [{ configMapRef: { name: c } }]
      env:
        - { name: FLAG, value: yes }
        - { name: KEY, valueFrom: { secretKeyRef: { name: s, key: absent } } }
        - { name: TYPO, vaule: x }
        - { name: BOTH, value: x, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
        - { NAME: value }
      volumeMounts: [{ name: gone, mountPath: /data }]`;
    const { code, issues } = await read('--manifest -', { input });
    expect(code).toBe(1);
    expect(issues.map(({ variable, origin, message }) => [variable, origin, message])).toEqual([
      ['PORT', 'stdin:4', 'is a number in YAML, and Kubernetes takes only text'],
      ['FLAG', 'stdin:16', 'is a boolean in YAML, and Kubernetes takes only text'],
      ['PLAIN', 'stdin:9', 'is not base64, so Kubernetes refuses it'],
      ['KEY', 'stdin:17', 'needs the key absent, which Secret s does not have'],
      ['TYPO', 'stdin:18', 'has an unknown field, so Kubernetes refuses it'],
      ['BOTH', 'stdin:19', 'has both a value and a valueFrom, so Kubernetes refuses it'],
      [undefined, 'stdin:20', 'is an env entry with no name, so Kubernetes refuses it'],
      ['/data', 'stdin:21', 'mounts the volume gone, which the pod does not have'],
    ]);
  });
});

describe('--container', () => {
  const container = (name: string, id: string) => ({ name, env: env({ ID: id }) });
  const template = (id: string) => ({ template: { spec: { containers: [container('app', id)] } } });
  const kinds = [
    'Deployment',
    'StatefulSet',
    'DaemonSet',
    'ReplicaSet',
    'ReplicationController',
    'Job',
    'Rollout',
  ];
  const input = documents(
    ...kinds.map((kind) => object(kind, 'web', { spec: template(kind) })),
    object('CronJob', 'nightly', { spec: { jobTemplate: { spec: template('CronJob') } } }),
    object('Pod', 'api', {
      spec: {
        containers: [container('proxy', 'sidecar'), container('api', 'main')],
        initContainers: [container('migrate', 'init')],
      },
    }),
  );

  it('is asked for with a list of every kind of workload', async () => {
    const { code, stdout, stderr } = await run('check --manifest -', { input });
    expect([code, stdout]).toEqual([2, '']);
    expect(stderr).toContain('the manifests have 11 containers; choose one with --container');
    expect(stderr.match(/(?<=^ {2})\S+/gm)).toEqual([
      ...kinds.map((kind) => `${kind}/web/app`),
      ...['CronJob/nightly/app', 'Pod/api/proxy', 'Pod/api/api', 'Pod/api/migrate'],
    ]);
  });

  it.each([
    ['nightly', 'CronJob'],
    ['statefulset/web', 'StatefulSet'],
    ['api', 'main'],
    ['migrate', 'init'],
    ['Pod/api/proxy', 'sidecar'],
  ])('takes %s', async (name, ID) => {
    expect((await read(`--manifest - --container ${name}`, { input })).variables).toEqual({ ID });
  });

  it.each([
    ['web', 'web fits 7 containers'],
    ['wbe', 'no container is named wbe'],
  ])('does not guess for %s', async (name, message) => {
    const { code, stderr } = await run(`check --manifest - --container ${name}`, { input });
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});
