import { describe, expect, it } from '@jest/globals';
import { probe } from './support.js';

const { read } = probe();
const service = (body: string) => `services:\n  api:\n${body.replace(/^/gm, '    ')}\n`;
const compose = (body: string, files = {}, env = {}) =>
  read('--manifest compose.yaml', { files: { 'compose.yaml': service(body), ...files }, env });

describe('the variables of a Compose service', () => {
  it('interpolates from the shell over .env, and says what it took', async () => {
    const { variables, unknowns, warnings } = await compose(
      `environment:
  BOTH: $A-\${B}
  NESTED: \${UNSET:-\${ALSO_UNSET:-{"a":"$B"\\}}}
  OTHER: \${A:+on}\${EMPTY:+on}\${EMPTY+set}\${UNSET+set}
  MONEY: 5$ $$A $1
  GONE: <\${NOT_SET}>`.replace('\\}', '}'),
      { '.env': 'A=file\nB=${A}!\nEMPTY=\nUNUSED=1' },
      { A: 'shell' },
    );
    expect(variables).toEqual({
      ...{ BOTH: 'shell-shell!', NESTED: '{"a":"shell!"}', OTHER: 'onset' },
      ...{ MONEY: '5$ $A $1', GONE: '<>' },
    });
    expect(unknowns).toContainEqual(expect.stringContaining('takes A from the shell'));
    expect(unknowns).toContainEqual(expect.stringContaining('takes B, EMPTY from .env'));
    expect(warnings).toEqual([expect.stringMatching(/^compose.yaml:8 refers to \$\{NOT_SET\}/)]);
  });

  it("reads an env_file by Compose's rules, which are not dotenv's", async () => {
    const lines = String.raw`# a comment
export PLAIN = a b # comment
HASH=a#b
SINGLE='$PLAIN \n Let\'s' # comment
DOUBLE="$PLAIN\t\"x\" \$PLAIN \\ \d"
LINES="one
two"
COLON: value
PASSED
NOT_PASSED
LATER=first`;
    const { variables } = await compose(
      'env_file:\n  - a.env\n  - { path: raw.env, format: raw }\n  - { path: none.env, required: false }',
      { 'a.env': lines.replaceAll('\n', '\r\n'), 'raw.env': 'LATER="$PLAIN" # kept\n' },
      { PASSED: 'shell' },
    );
    expect(variables).toEqual({
      ...{
        PLAIN: 'a b',
        HASH: 'a#b',
        SINGLE: "$PLAIN \\n Let's",
        DOUBLE: 'a b\t"x" $PLAIN \\ \\d',
      },
      ...{ LINES: 'one\r\ntwo', COLON: 'value', PASSED: 'shell', LATER: '"$PLAIN" # kept' },
    });
  });

  it('warns of a number that YAML rewrites, and of a $ in a password without quoting it', async () => {
    const { variables, warnings, output } = await compose(
      'environment: { VERSION: 1.10, MODE: 0644, PORT: 80, ON: yes, OFF: False, PASS: pa$k9Zq }',
    );
    expect(variables).toEqual({
      VERSION: '1.1',
      MODE: '420',
      PORT: '80',
      ON: 'yes',
      OFF: 'false',
      PASS: 'pa',
    });
    expect(warnings.map((text) => text.split(' ')[0])).toEqual([
      'VERSION',
      'MODE',
      'compose.yaml:3',
    ]);
    expect(output).not.toContain('k9Zq');
  });

  it('warns of a date, a !reset and a last line that Compose does not take as meant', async () => {
    const files = {
      'a.yaml': service('env_file: a.env\nenvironment: [KEPT=a]'),
      'b.yaml': service('environment:\n  API_VERSION: 2024-06-20\n  KEPT: !reset null'),
      'a.env': 'PASSED',
    };
    const given = { files, env: { PASSED: 'shell' } };
    const { variables, warnings } = await read('--manifest a.yaml --manifest b.yaml', given);
    expect(variables).toEqual({ KEPT: 'a', API_VERSION: '2024-06-20 00:00:00 +0000 UTC' });
    expect(warnings).toEqual([
      expect.stringContaining('API_VERSION in b.yaml:4 is a date to YAML'),
      expect.stringContaining('KEPT in b.yaml:5 stays set'),
      expect.stringContaining('a.env:1 has a name with no value and no line break'),
    ]);
  });

  it('fails for such a warning only under --fail-on-warnings', async () => {
    const files = { 'compose.yaml': service('environment: [A=$NOT_SET]') };
    expect((await read('--manifest .', { files })).code).toBe(0);
    expect(await read('--manifest . --fail-on-warnings', { files })).toMatchObject({
      code: 1,
      issues: [{ message: expect.stringContaining('NOT_SET') }],
      warnings: [],
    });
  });

  it('lets a later file reset and override', async () => {
    const files = {
      'a.yaml': service('env_file: a.env\nenvironment: { KEPT: a, DROPPED: a }'),
      'b.yaml': service('env_file: !override [b.env]\nenvironment:\n  DROPPED: !reset null'),
      'a.env': 'FROM_A=1',
      'b.env': 'FROM_B=1',
    };
    const { variables } = await read('--manifest a.yaml --manifest b.yaml', { files });
    expect(variables).toEqual({ KEPT: 'a', FROM_B: '1' });
  });

  it("takes a folder's main file and its override, and names what it left out", async () => {
    const files = {
      'compose.yaml': service('environment: { A: base, B: base }'),
      'compose.override.yaml': service('environment: { B: override }'),
      'compose.test.yaml': service('environment: { A: test }'),
    };
    const { variables, unknowns } = await read('--manifest .', { files });
    expect(variables).toEqual({ A: 'base', B: 'override' });
    expect(unknowns).toContainEqual(expect.stringMatching(/^left out.*compose.test.yaml$/));
  });

  it('reads an included file from its own folder, with its own .env', async () => {
    const files = {
      'compose.yaml': 'include: [api/compose.yaml]',
      '.env': 'A=outer',
      'api/compose.yaml': service('env_file: own.env\nenvironment: [A, B]'),
      'api/.env': 'A=inner\nB=inner',
      'api/own.env': 'C=own',
    };
    const { variables } = await read('--manifest compose.yaml', { files });
    expect(variables).toEqual({ A: 'outer', B: 'inner', C: 'own' });
  });

  it('makes an issue of what Compose would refuse', async () => {
    const { code, issues } = await compose(
      'environment:\n  - A=${NEEDED:?set it}\n  - B=${not valid}\n  - C: map\nsecrets: [token]',
    );
    expect(code).toBe(1);
    expect(issues.map(({ origin, message }) => `${origin} ${message.split(', so')[0]}`)).toEqual([
      'compose.yaml:4 requires ${NEEDED}, which has no value',
      'compose.yaml:5 has a ${ that starts no valid reference',
      'compose.yaml:6 has an entry that is not text',
      'compose.yaml:7 uses the secret token, which is not defined',
    ]);
  });
});
