import { type ConfigModuleOptions, processEnvLoader, profileLoader } from 'classconf';

/** Shared by the app and the TypeORM CLI. A later loader wins. */
export const configOptions: ConfigModuleOptions = {
  loaders: [profileLoader('config/application'), '${ENV_FILE:-.env}', processEnvLoader()],
  exitOnError: true,
};
