// The quick loop: the tests that start no process and no store, against lib/ and with no build.
// All is compiled to CommonJS, Nest too, because the source loads modules late with `require`.
const { readFileSync } = require('node:fs');
const { globSync } = require('tinyglobby');

const STARTS_PROCESSES = /support\/process|run-cli|child_process/;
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
  }).filter((file) => !STARTS_PROCESSES.test(readFileSync(file, 'utf8'))),
  moduleNameMapper: {
    '^classconf$': '<rootDir>/lib/nest/require-entry.ts',
    '^classconf/core$': '<rootDir>/lib/core.ts',
    '^classconf/testing$': '<rootDir>/lib/testing/index.ts',
    '^classconf/(express|fastify)$': '<rootDir>/lib/http/$1.ts',
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'],
  },
  transform: { '/lib/.*\\.ts$': ['@swc/jest', swcForSource], '\\.[jt]s$': ['@swc/jest', swc] },
  transformIgnorePatterns: ['/node_modules/(?!@nestjs/|nestjs-)'],
  collectCoverageFrom: ['lib/**/*.ts', '!lib/{cli,catalog,manifests,loaders/remote}/**'],
  coverageProvider: 'v8',
  coverageReporters: ['text', 'html'],
  testTimeout: 120_000,
};
