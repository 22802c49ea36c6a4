import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { noImportCycles } from './scripts/lint/no-import-cycles.mjs';

// Data flows from loaders to the fronts, and imports point only against it.
const FRONTS = ['nest', 'http', 'cli', 'testing'];
const MAY_IMPORT = {
  layers: [],
  schema: ['layers'],
  record: ['layers', 'schema'],
  secrets: ['layers', 'schema', 'record'],
  loaders: ['layers', 'secrets'],
  binding: ['layers', 'schema', 'record', 'secrets'],
  report: ['layers', 'schema', 'record', 'secrets', 'binding'],
  catalog: ['layers', 'schema', 'record', 'secrets', 'loaders', 'binding', 'report'],
  manifests: ['layers', 'secrets', 'loaders'],
  store: ['layers', 'schema', 'record', 'secrets', 'loaders', 'binding', 'report'],
};
const FOLDERS = [...Object.keys(MAY_IMPORT), ...FRONTS];

function boundariesOf(folder) {
  const allowed = [folder, ...(MAY_IMPORT[folder] ?? Object.keys(MAY_IMPORT))];
  const banned = FOLDERS.filter((other) => !allowed.includes(other));
  const patterns = [
    { regex: `\\.\\./(${banned.join('|')})/`, message: 'See docs/architecture.md.' },
    ...(folder === 'nest' ? [] : [{ regex: '^@nestjs/', message: 'Only lib/nest knows Nest.' }]),
  ];
  return {
    files: [`lib/${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['**/dist', '**/node_modules', 'coverage'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.cjs', 'jest*.js'],
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['lib/**/*.{ts,mts}'],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { local: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: {
      'local/no-import-cycles': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-unsafe-argument': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
      // A dependency loads at first use through a plain `require`, which bundlers can follow.
      '@typescript-eslint/no-require-imports': 'off',
      'no-restricted-syntax': [
        'error',
        {
          selector: 'CallExpression[callee.name="require"] > Literal[value=/^@nestjs/]',
          message: 'Only the entries in lib/nest load Nest.',
        },
      ],
    },
  },
  { files: ['lib/nest/require-entry.ts'], rules: { 'no-restricted-syntax': 'off' } },
  FOLDERS.map(boundariesOf),
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
