import { beforeAll, expect, it } from '@jest/globals';
import { init } from './run-init.js';

// Each secret holds `leak`, or is one of the RANDOM texts.
const RANDOM = ['a8Fk2Lq9Zx7Wm3Np5Rt1Yv', '9f86d081884c7d659a2feaa0c55ad015', '7391'];
const FILE = `
ONE_PASSWORD=leak-one
TWO_URL=https://user:leak-two@example.test
THREE=host=db password=leak-three
FOUR_HOOK=https://hooks.example.test/${RANDOM[0]}
FIVE=${RANDOM[1]}
SIX_PIN=${RANDOM[2]}
SEVEN=sk_live_leak
EIGHT=ENC(v1:leak)
NINE=\${ONE_PASSWORD}-suffix
TEN="-----BEGIN PRIVATE KEY-----
# leak
-----END PRIVATE KEY-----"
ELEVEN_PASS=abc#leak
# TWELVE_SECRET=leak in words
REPEATED=also leak-one
# Was leak-one, then leak-two, then ${RANDOM[2]}. Or try redis://:leak@cache
# The old password: leak1234, and API_KEY=leak
NOTED=1 # like ${RANDOM[0].toLowerCase()}
# ONE_PASSWORD=leak-old
PLAIN=1
# SIGNING_KEY=-----BEGIN PRIVATE KEY-----
# leakAA
# -----END PRIVATE KEY-----
AFTER=1
DOTENV_PRIVATE_KEY=leak
CACHE=redis://localhost:6379
MIN_PASSWORD_LENGTH=8
ACCESS_TOKEN_TTL=900
LOGIN_PASSWORD_ENABLED=true
RESET_PASSWORD_URL=https://example.test/reset
PRIVATE_KEY_PATH=./keys/app.pem
MAX_TOKENS=4096
`;

let result: Awaited<ReturnType<typeof init>>;
beforeAll(async () => void (result = await init(FILE)));

it('writes and prints no secret, not even from a comment', () => {
  expect(result.text).toContain('Was ******, then ******');
  for (const secret of ['leak', ...RANDOM]) {
    const all = result.text + result.stdout + result.stderr;
    expect(all.toLowerCase()).not.toContain(secret.toLowerCase());
  }
});

it('marks secrets by name and by value, but not what only describes one', () => {
  expect(result.text.match(/(?<=@Secret\(\).* )\w+(?=[!?]:)/g).join(' ')).toBe(
    'onePassword twoUrl three fourHook five sixPin seven eight nine ten elevenPass twelveSecret ' +
      'signingKey cache',
  );
  for (const field of ['Length = 8', 'Ttl = 900', 'Enabled = true', 'Tokens = 4096']) {
    expect(result.text).toContain(field);
  }
});
