import { createConfig, dotenvLoader, processEnvLoader, profileLoader } from 'classconf';

/** One store for decorators, the app and the TypeORM CLI. A later loader wins. */
export const config = createConfig({
  loaders: [
    profileLoader('config/application'),
    dotenvLoader('${ENV_FILE:-.env}', { optional: true }),
    processEnvLoader(),
  ],
  exitOnError: true,
});
