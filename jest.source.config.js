// The quick loop: the tests that start no process and no store, against lib/ and with no build.
// All is compiled to CommonJS, Nest too, because the source loads modules late with `require`.
const { existsSync, readFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { globSync } = require('tinyglobby');

process.env.SHARE_OF_RANDOM_CASES ??= '0.1';

/** Whether a test file, or a support file that it imports, starts a process or a store. */
function startsOthers(file) {
  const text = readFileSync(file, 'utf8');
  if (/child_process|remote\/support/.test(text)) return true;
  return [...text.matchAll(/^(?:import .*|}) from '(\..*)\.js';$/gm)]
    .map(([, path]) => join(dirname(file), `${path}.ts`))
    .some((imported) => existsSync(imported) && startsOthers(imported));
}

const swc = {
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true },
  },
};
const swcForSource = { jsc: { ...swc.jsc, transform: { useDefineForClassFields: false } } };

module.exports = {
  roots: ['<rootDir>/test', '<rootDir>/lib'],
  testMatch: globSync(['test/**/*.spec.ts', '!test/remote'], {
    cwd: __dirname,
    absolute: true,
  }).filter((file) => !startsOthers(file)),
  moduleNameMapper: {
    // One file in place of hundreds, which each test file would load anew.
    '^class-validator$': 'class-validator/bundles/class-validator.umd.js',
    '^classconf$': '<rootDir>/lib/nest/require-entry.ts',
    '^classconf/core$': '<rootDir>/lib/core.ts',
    '^classconf/testing$': '<rootDir>/lib/testing/index.ts',
    '^classconf/(express|fastify)$': '<rootDir>/lib/http/$1.ts',
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'],
  },
  transform: { '/lib/.*\\.ts$': ['@swc/jest', swcForSource], '\\.[jt]s$': ['@swc/jest', swc] },
  transformIgnorePatterns: ['/node_modules/(?!@nestjs/|nestjs-)'],
  // In Jest's sandbox, each read of a global goes through a proxy.
  sandboxInjectedGlobals: [
    'Array',
    'Boolean',
    'JSON',
    'Map',
    'Math',
    'Number',
    'Object',
    'Reflect',
    'Set',
    'String',
    'Symbol',
    'WeakMap',
  ],
  collectCoverageFrom: ['lib/**/*.ts', '!lib/{cli,catalog,manifests,loaders/remote}/**'],
  // With 'v8', each test file is slower than the one before it in the same process.
  coverageProvider: 'babel',
  coverageReporters: ['text', 'html'],
  maxWorkers: '100%',
  testTimeout: 120_000,
};
