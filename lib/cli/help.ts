function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

export const OVERVIEW = `${examples(
  'classconf check dist/app.module.js --env-file production.env',
  'classconf explain database.port dist/app.module.js',
  'classconf run dist/app.module.js -- prisma migrate deploy',
  "classconf env-example 'src/**/*.config.ts' --import tsx > .env.example",
  'classconf docs dist/app.module.js --check SETTINGS.md',
)}

Exit codes:
  0  success
  1  invalid configuration, a stale file, or a value that does not decrypt
  2  wrong usage, a module or manifest that cannot be read, or no class found`;

export const EXAMPLES = {
  check: examples(
    'classconf check dist/app.module.js',
    'classconf check dist/app.module.js --profile production --env-file prod.env',
    'classconf check dist/app.module.js --manifest k8s/ --container api',
    'helm template chart | classconf check dist/app.module.js --manifest - --format github',
    "classconf check src/app.module.ts 'src/**/*.config.ts' --import tsx --json",
  ),
  explain: `\nThe path is a setting, a section, a variable or a class, in any spelling.\n${examples(
    'classconf explain dist/app.module.js',
    'classconf explain database.port dist/app.module.js',
    'classconf explain DATABASE__PORT dist/app.module.js --json',
  )}`,
  'env-example': examples(
    'classconf env-example dist/app.module.js > .env.example',
    'classconf env-example dist/app.module.js --check .env.example',
  ),
  docs: examples(
    'classconf docs dist/app.module.js > SETTINGS.md',
    'classconf docs dist/app.module.js --check SETTINGS.md',
  ),
  schema: examples("classconf schema 'dist/**/*.config.js' > config/schema.json"),
  keygen: examples('export CONFIG_ENCRYPTION_KEY=$(classconf keygen)'),
  encrypt: `\nThe key is CONFIG_ENCRYPTION_KEY. A terminal does not show what you type.\n${examples(
    'classconf encrypt',
    'classconf encrypt --env-file .env < private-key.pem',
  )}`,
  decrypt: `\nThe key is CONFIG_ENCRYPTION_KEY.\n${examples('classconf decrypt < value.txt')}`,
};
