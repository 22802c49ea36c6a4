import { describe, expect, it } from '@jest/globals';
import { type Case, documents, env, object, pod, probe } from './support.js';

const { run, read } = probe();
const file = (text: string | Uint8Array, others = {}): Case => ({
  files: { 'm.yaml': text, ...others },
});
const HUGE = `# ${'x'.repeat(10 * 2 ** 20)}`;
const doubling = (count: number, write: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => write(at)).join('\n');

describe('manifests that cannot be checked', () => {
  it.each<[string, Case, string, string?]>([
    ['a missing file', {}, 'm.yaml does not exist'],
    ['an empty pipe', { input: '\n' }, 'stdin is empty', '-'],
    [
      'no workload',
      file(documents(object('ConfigMap', 'c', {}))),
      'found no workload or Compose service in m.yaml',
    ],
    ["a chart's values", file('replicaCount: 1'), 'm.yaml:1 is neither a Kubernetes object'],
    ['broken YAML', file('kind: Secret\ndata: "hunter2\n'), 'is not valid YAML'],
    [
      'a Helm action',
      file('kind: Pod\n{{- if .Values.on }}\nspec: {}\n{{- end }}'),
      'm.yaml:2 is a template that has not been rendered',
    ],
    ['a Helm value', file('kind: Pod\nmetadata:\n  name: {{ .name }}'), 'm.yaml:3 is a template'],
    [
      'a quoted Helm value',
      file(documents(pod({ env: env({ A: '{{ .Values.a }}' }) }))),
      'is a template',
    ],
    ['a chart', { files: { 'Chart.yaml': 'name: a' } }, '. is a Helm chart', '.'],
    [
      'a kustomization',
      { files: { 'kustomization.yaml': 'resources: []' } },
      'kubectl kustomize .',
      '.',
    ],
    [
      'a missing env_file',
      file('services:\n  a:\n    env_file: gone.env'),
      'the env_file gone.env does not exist; m.yaml:3 names it',
    ],
    [
      'an open quote',
      file('services:\n  a:\n    env_file: a.env', { 'a.env': 'A=1\nB="hunter2' }),
      'a.env:2 opens a quote',
    ],
    [
      'a stray line',
      file('services:\n  a:\n    env_file: a.env', { 'a.env': 'hunter2 x' }),
      'a.env:1 is not NAME=value',
    ],
    ['a cycle of extends', file('services:\n  a:\n    extends: a'), 'extends in a cycle'],
    [
      'a cycle of includes',
      file('include: [m.yaml]'),
      'm.yaml:1 includes no file, or one that includes it',
    ],
    ['a large file', file(HUGE), 'larger than the limit of 10 MiB'],
    ['a large pipe', { input: HUGE }, 'stdin is larger than the limit of 10 MiB', '-'],
    ['a binary file', file(Uint8Array.of(1, 2, 0, 0, 0)), 'is binary'],
    ['deep nesting', file(`a: ${'['.repeat(5000)}`), 'nested deeper than the limit'],
    [
      'aliases that multiply',
      file(`a0: &a0 [x]\n${doubling(40, (n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`)}`),
      'aliases that add more than the limit',
    ],
    [
      '$(...) that multiplies',
      file(
        `kind: Pod\nspec:\n containers:\n - env:\n${doubling(40, () => '   - { name: A, value: "$(A)$(A)" }')}`,
      ),
      'grows past the limit',
    ],
    [
      '${...} that multiplies',
      file('services: { a: {} }', { '.env': `A=x\n${doubling(40, () => 'A=$A$A')}` }),
      'grows past the limit',
    ],
  ])('exits 2 for %s', async (_, given, message, path = 'm.yaml') => {
    const { code, stdout, stderr } = await run(`check --manifest ${path}`, given);
    expect({ code, stdout, stderr }).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
    expect(stderr).toMatch(/^classconf: .*\n$/);
    expect(stderr).not.toContain('hunter2');
  });

  it.each([
    ['--container a', '--container chooses among manifests'],
    ['--manifest - --manifest -', 'is given twice'],
    ['--format github --json', 'cannot be used with'],
  ])('exits 2 for %s', async (flags, message) => {
    expect(await run(`check ${flags}`)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
  });

  it("does not take a rendered chart's own braces for a template", async () => {
    const rules = object('ConfigMap', 'alerts', {
      data: { a: '{{ $labels.pod }}', b: '{{ .Values.kept }}' },
    });
    const input = `Pulled: registry.test/a:1\nDigest: sha256:0\n---\n# Source: a/templates/empty.yaml\n---\n${documents(rules, pod({}))}`;
    expect((await read('--manifest -', { input })).code).toBe(0);
  });
});
