// `docker-compose config` needs no engine.
import { expect, it } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { SAMPLE } from '../cli/run-cli.js';
import { describeIf, describeWithProgram, isOnPath } from '../support/installed.js';
import type { Files } from '../support/sandbox.js';
import { probe, tool } from './support.js';

/** The files that Compose is given, and all that are there. */
type Case = [string[], Files];
type Cases = Record<string, Case>;

const { read } = probe();
const shell = { TAG: 'from-shell', BLANK: '', PASSED: 'a b', MODERATOR_TOKEN: 'x' };
const isCurrent =
  isOnPath('docker-compose') && !/^1\./.test(tool('docker-compose version --short'));

function config([names, files]: Case) {
  const flags = `${names.map((name) => `-f ${name}`).join(' ')} config`;
  return isCurrent
    ? JSON.parse(tool(`docker-compose ${flags} --format json`, files, shell))
    : parse(tool(`docker-compose ${flags}`, files, shell), { version: '1.1' });
}

function readService([names, files]: Case, service: string) {
  const manifests = names.map((name) => `--manifest ${name}`).join(' ');
  return read(`${manifests} --container ${service}`, { files, env: shell });
}

async function expectAgreement(_: string, given: Case) {
  const services = Object.entries<any>(config(given).services);
  expect(services.length).toBeGreaterThan(0);
  for (const [name, { environment = {} }] of services) {
    // It prints a variable that is not passed on as null or with no name, and each $ as $$.
    const expected = Object.fromEntries(
      Object.entries(environment)
        .filter(([key, value]) => key && value !== null)
        .map(([key, value]) => [key, String(value).replaceAll('$$', '$')]),
    );
    const { code, variables } = await readService(given, name);
    expect({ name, code, variables }).toEqual({ name, code: 0, variables: expected });
  }
}

describeWithProgram('docker-compose', 'the comparison with docker-compose config', () => {
  const sample = (name: string) => readFileSync(join(SAMPLE, 'deploy', name), 'utf8');
  const cases: Cases = {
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
        // Compose 1 has no secrets from the environment.
        'compose.yaml': sample('compose.yaml').replace(
          'environment: MODERATOR_TOKEN',
          'external: true',
        ),
        'notes.env': sample('notes.env'),
      },
    ],
  };

  it.each(Object.entries(cases))('agrees on %s', expectAgreement);
});

const absence = 'docker-compose 2 or later is not on the PATH (see .ci/run)';
describeIf(isCurrent, absence, 'the comparison with current Compose', () => {
  const api = (body: string) => `services:\n  api:\n    image: x\n${body.replace(/^/gm, '    ')}\n`;
  const only = (text: string, files?: Files): Case => [
    ['compose.yaml'],
    { 'compose.yaml': text, ...files },
  ];
  /** The values are set apart by `|`. */
  const values = (list: string) =>
    only(
      api(
        `environment:${list
          .split(/\s*\|\s*/)
          .map((value, at) => `\n  V${at}: ${value}`)
          .join('')}`,
      ),
    );
  const twoFiles = { 'a.env': 'A=a', 'b.env': 'A=b' };
  const reset = api('environment:\n  A: !reset null');

  const cases: Cases = {
    'numbers, booleans and dates without quotes': values(
      `
      1.10|1.0|1e3|1e+06|1000000|1000000.0|1234567.5|123456.7|0.0001|0.00001|.5|+1|-0|0o17|0x1F|0b11|089
      |1_000|1:30|12e4567|12345678901234567890|123456789012345678901234|-9223372036854775809|yes|True
      |2024-01-01|2024-1-2|2024-02-30|2024-13-45|'2024-01-01'|2024-01-01T10:00:00Z|2024-01-01T10:00:00
      |2024-01-01 10:00:00.120|2024-01-01 10:00:00Z|2024-01-01T1:2:3.50-00:30|!!str 1.10`.trim(),
    ),
    'braces in a default': values(
      '${UNSET:-${ALSO:-$TAG}}|${TAG:+on}${BLANK:+on}${BLANK+set}|5$ $1|${UNSET:-{"a":1}}|${TAG:-a}b}' +
        '|${UNSET:-a{b}|${TAG:-a{b} $TAG|${TAG:-{{x}}}|${UNSET:-{}}|${TAG:-{{a} b} c',
    ),
    'escapes, Windows line ends and a last line that is a name': only(
      api('env_file: [a.env, { path: raw.env, format: raw }]'),
      {
        'a.env': 'A="\\0101 \\012 \\0400 \\x41 \\$TAG"\r\nB="x\r\ny"\r\nC=c \r\nPASSED\r\nTAG',
        'raw.env': 'RAW="$TAG" # kept\n',
      },
    ),
    'an env_file that is named twice or not required': [
      ['compose.yaml', 'prod.yaml'],
      {
        ...twoFiles,
        'compose.yaml': api(
          'env_file: [a.env, b.env, none, { path: gone, required: "${UNSET:-no}" }]',
        ),
        'prod.yaml': api('env_file: [a.env, { path: none, required: "false" }]'),
      },
    ],
    'an env_file that is spelt in two ways': only(
      api('env_file: [a.env, b.env, ./a.env]'),
      twoFiles,
    ),
    '!reset over a map': only(`${api('environment: { A: a, B: b }')}---\n${reset}`),
    '!reset over a list': only(`${api('environment: [A=a]')}---\n${reset}`),
    '!reset over two maps': only(
      [api('environment: { A: a }'), api('environment: { B: b }'), reset].join('---\n'),
    ),
    "the project's name": only(
      `name: My_\${TAG}.x\n${api('environment: [A=$COMPOSE_PROJECT_NAME]')}`,
    ),
    "the folder's name": [
      ['_My.Shop/compose.yaml'],
      { '_My.Shop/compose.yaml': api('environment: [COMPOSE_PROJECT_NAME]') },
    ],
    'included files that are overridden, extended and used': only(
      `include: [one/compose.yaml, two.yaml]
${api('environment: [OVER=top$INNER]\nsecrets: [token]')}
  worker: { extends: base, environment: [OWN=1] }`,
      {
        'one/compose.yaml': api('env_file: a.env\nenvironment: [OVER=one, ORDER=one, A=$INNER]'),
        'one/.env': 'INNER=inner',
        'one/a.env': 'FILE=$TAG$INNER',
        'two.yaml': `${api('environment: [ORDER=two, TWO=2]')}
  base: { image: x, environment: [BASE=1] }
secrets: { token: { environment: TAG } }`,
      },
    ),
  };

  it.each(Object.entries(cases))('agrees on %s', expectAgreement);

  it.each([
    ['[A = b]', 'has a space after its name'],
    ['[8080]', 'has an entry that is not text'],
    ['{ A: .inf }', 'is a number that is not finite'],
    ['{ A: "${UNSET:-a\\nb}" }', 'starts no valid reference'],
  ])('refuses the environment %s, as Compose does', async (environment, cause) => {
    const given = only(api(`environment: ${environment}`));
    expect(() => config(given)).toThrow(/environment|unsupported value/);
    const { issues } = await readService(given, 'api');
    expect(issues).toMatchObject([{ message: expect.stringContaining(cause) }]);
  });
});
