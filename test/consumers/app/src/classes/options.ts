import { type ConfigModuleOptions, processEnvLoader, yamlFileLoader } from 'classconf/core';

export const warnings: string[] = [];

export const options: ConfigModuleOptions = {
  loaders: [
    yamlFileLoader('config/app.yaml'),
    'config/app.json',
    'config/app.toml',
    '.env',
    processEnvLoader(),
  ],
  logger: { warn: (message) => warnings.push(message) },
};
