// `helm create` and `helm template` need no repository and no cluster.
import { expect, it } from '@jest/globals';
import { join } from 'node:path';
import { describeWithProgram } from '../support/installed.js';
import { type Files, sandbox } from '../support/sandbox.js';
import { app, probe, tool } from './support.js';

const { read, run } = probe();
const limits = app(`
  @Configuration('limits') export class LimitsConfig {
    @IsInt() rows!: number;
    @ByteSize() upload!: number;
  }
  ConfigModule.register();`);

const CONTAINER = `
      containers:
        - name: app
          envFrom:
            - configMapRef: { name: {{ .Release.Name }} }
            - secretRef: { name: {{ .Release.Name }} }
          env:
            {{- toYaml .Values.env | nindent 12 }}`;

const CHART: Files = {
  'Chart.yaml': 'apiVersion: v2\nname: shop\nversion: 1.0.0',
  'values.yaml': `
migrate: false
password: hunter2-x7
limits: { ROWS: 1000000, UPLOAD: 10485760 }
env:
  - { name: FLAG, value: "yes" }
  - { name: MODE, value: "0644" }
  - { name: DAY, value: "2024-01-01" }
  - { name: EMPTY, value: "" }
  - { name: GREETING, value: "Hi {{ .Values.name }}" }
  - { name: LINES, value: "one\\n---\\n  two\\n" }
  - { name: LONG, value: "${'many words: '.repeat(20)}é" }
  - { name: URL, value: "db://app:$(PASSWORD)@db" }`,
  'templates/NOTES.txt': 'Installed {{ .Release.Name }}.',
  'templates/off.yaml':
    '# Only a comment is left.\n{{- if .Values.off }}\nkind: Ingress\n{{- end }}',
  'templates/settings.yaml': `---
---
apiVersion: v1
kind: ConfigMap
metadata: { name: {{ .Release.Name }} }
data:
  {{- range $name, $value := .Values.limits }}
  LIMITS__{{ $name }}: {{ if $.Values.bare }}{{ $value }}{{ else }}{{ quote $value }}{{ end }}
  {{- end }}
---
apiVersion: v1
kind: Secret
metadata: { name: {{ .Release.Name }} }
data:
  PASSWORD: {{ .Values.password | b64enc | quote }}
  TOKEN: {{ .Values.token | default "" | b64enc }}
---`,
  'templates/deployment.yaml': `apiVersion: apps/v1
kind: Deployment
metadata: { name: api }
spec:
  template:
    metadata:
      annotations:
        checksum/config: {{ include (print $.Template.BasePath "/settings.yaml") . | sha256sum }}
    spec:${CONTAINER}`,
  'templates/migrate.yaml': `{{- if .Values.migrate }}
apiVersion: v1
kind: Secret
metadata:
  name: {{ .Release.Name }}
  annotations: { helm.sh/hook: pre-install, helm.sh/hook-delete-policy: hook-succeeded }
stringData: { PASSWORD: for-migrations }
---
apiVersion: batch/v1
kind: Job
metadata:
  name: migrate
  annotations: { helm.sh/hook: pre-install, helm.sh/hook-weight: "1" }
spec:
  template:
    spec:${CONTAINER}
{{- end }}`,
  'templates/tests/smoke.yaml': `apiVersion: v1
kind: Pod
metadata: { name: smoke, annotations: { helm.sh/hook: test-success } }
spec: { containers: [{ name: curl }] }`,
};

const rendered = (flags = '') => ({ input: tool(`helm template prod . ${flags}`.trim(), CHART) });

describeWithProgram('helm', 'what helm template prints', () => {
  it('checks the app of a new chart, and its test pod only by name', async () => {
    const chart = join(sandbox(), 'shop');
    tool(`helm create ${chart}`);
    const input = tool(`helm template prod ${chart} --set ingress.enabled=true`);
    expect(await read('--manifest -', { input })).toMatchObject({
      code: 0,
      warnings: [],
      deployment: { container: 'Deployment/prod-shop/shop' },
      variables: { PROD_SHOP_SERVICE_PORT: '80' },
    });
    const { deployment } = await read('--manifest - --container wget', { input });
    expect(deployment.container).toBe('Pod/prod-shop-test-connection/wget');
  });

  it('reads toYaml, b64enc and quote, past checksums and empty documents', async () => {
    const { code, variables, warnings, output } = await read('--manifest -', rendered());
    expect({ code, warnings }).toEqual({ code: 0, warnings: [] });
    expect(variables).toEqual({
      ...{ FLAG: 'yes', MODE: '0644', DAY: '2024-01-01', EMPTY: '', TOKEN: '' },
      ...{ GREETING: 'Hi {{ .Values.name }}', LINES: 'one\n---\n  two\n' },
      ...{ LONG: `${'many words: '.repeat(20)}é`, URL: 'db://app:hunter2-x7@db' },
      ...{ PASSWORD: 'hunter2-x7', LIMITS__ROWS: '1e+06', LIMITS__UPLOAD: '1.048576e+07' },
    });
    expect(output).not.toContain('hunter2');
  });

  it('takes a large number in quotes, and refuses it without them', async () => {
    expect(await limits.explain('--manifest -', rendered())).toMatchObject({
      'limits.rows': { value: 1_000_000 },
      'limits.upload': { value: 10_485_760 },
    });
    const given = rendered('--set bare=true');
    const line = given.input.split('\n').indexOf('  LIMITS__ROWS: 1e+06') + 1;
    const { code, issues } = await limits.check('--manifest -', given);
    expect(code).toBe(1);
    expect(issues).toMatchObject([
      { variable: 'LIMITS__ROWS', origin: `stdin:${line}`, hint: 'put the value in quotes' },
      { variable: 'LIMITS__UPLOAD' },
    ]);
  });

  it("asks which is meant of the app and a hook's Job, and gives each its own Secret", async () => {
    const given = rendered('--set migrate=true');
    const { code, stderr } = await run('check --manifest -', given);
    expect(code).toBe(2);
    expect(stderr).toMatch(/have 2 containers.*Deployment\/api\/app.*Job\/migrate\/app/s);
    for (const [name, PASSWORD] of [
      ['api', 'hunter2-x7'],
      ['migrate', 'for-migrations'],
    ]) {
      const result = await read(`--manifest - --container ${name}`, given);
      expect(result).toMatchObject({ code: 0, warnings: [], variables: { PASSWORD } });
    }
  });
});
