// What the app has to report, whatever built and ran it.
import assert from 'node:assert/strict';

// The `$` shows if a runtime has read `.env` first and expanded it.
const PASSWORD = 'hunter2$hunter2';
const pool = { class: 'Pool', minSize: 1, maxSize: 20 };

const CLASSES = {
  database: {
    class: 'DatabaseConfig',
    host: 'db.internal',
    port: 6543,
    retries: 3,
    user: '0042',
    password: PASSWORD,
    pool,
    shards: [
      { class: 'Shard', host: 'one.internal', weight: 3 },
      { class: 'Shard', host: 'two.internal', weight: 1 },
    ],
  },
  fields: {
    class: 'FieldsConfig',
    version: '1.10',
    verbose: false,
    level: 'warn',
    launch: 'Date 2031-05-06T07:08:09.000Z',
    ports: [80, 443],
    limit: 25,
    labels: { 'Team-Name': 'payments' },
    attempts: 7,
    ratio: 0.5,
    serial: '9007199254740993n',
    region: 'eu-west-1',
    timeout: 90_000,
  },
  masked: ['json', 'inspect', 'string', 'explain'],
};

const features = {
  primary: { class: 'Endpoint', host: 'primary.internal', port: 80, retries: 3 },
  replica: { class: 'Endpoint', host: 'replica.internal', port: 8080, retries: 3 },
};

const NEST = {
  served: {
    host: 'db.internal',
    pool,
    ...features,
    driver: { url: `db://app:${PASSWORD}@db.internal:6543` },
  },
  late: 'imported after register',
  overridden: {
    host: 'fake.test',
    pool: { ...pool, maxSize: 10 },
    ...features,
    driver: { url: 'db://app:not-a-real-one@fake.test:5432' },
  },
};

/** @param traits the runtime's name, and what the compiler does with types and class fields */
export function assertCore({ classes, toolchain: { warnings, ...toolchain } }, traits) {
  assert.deepEqual(classes, CLASSES);
  assert.deepEqual(toolchain, traits);
  assert.deepEqual(
    warnings.map((text) => (/fields\.attempts.*guess/s.test(text) ? 'guessed' : text)),
    traits.typeMetadata ? [] : ['guessed'],
  );
}

export function assertApp(observed, traits) {
  assertCore(observed, traits);
  assert.deepEqual(observed.nest, NEST);
}

export function assertDiscovered(rows) {
  assert.deepEqual(rows, [{ path: 'plugin.workers', value: 4 }]);
}

const BROKEN_ENV = {
  // Refused by a rule that the subclass inherits for a field it redeclares.
  DATABASE_PORT: '0',
  DATABASE__PASSWORD: 'too-short',
  FIELDS__RATIO: '1,5',
};

/** Runs a command with three bad values. It has to fail with one report, and no secret. */
export async function assertRefusesBadValues(app, command) {
  const { code, output } = await app.execute(command, BROKEN_ENV);
  const count = (text) => output.split(text).length - 1;
  const counts = {
    heading: count('Invalid configuration: 3 problems'),
    port: count('must not be less than 1'),
    ratio: count('"1,5" is not a number'),
    secret: count(BROKEN_ENV.DATABASE__PASSWORD) + count(PASSWORD),
  };
  const found = { code, ...counts };
  const expected = { code: 1, heading: 1, port: 1, ratio: 1, secret: 0 };
  assert.deepEqual(found, expected, `a bad start gave ${JSON.stringify(found)}\n${output}`);
}
