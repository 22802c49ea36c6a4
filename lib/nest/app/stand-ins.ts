import type { FactoryProvider } from '@nestjs/common';
import type { ConfigClass } from '../../schema/config-class.js';
import { dependenciesOfClass } from '../../schema/nest-dependencies.js';
import { nest } from '../nest-runtime.js';
import type { AppConfiguration } from './app-configuration.js';

/**
 * Providers for the classes that a root does not bind. Being transient, each runs only if something
 * injects its class.
 *
 * @param leftOut by `autoload: false`; injecting one fails with a message that says how to bind it
 * @param replaced by a hot update, as far as can be told; one that is still injected is bound then
 */
export function standInsFor(
  leftOut: readonly ConfigClass[],
  replaced: readonly ConfigClass[],
  appToken: string,
): FactoryProvider[] {
  const { common, core } = nest();
  const transient = { scope: common.Scope.TRANSIENT, inject: [appToken, core.INQUIRER] };
  return [
    ...leftOut.map((config) => ({
      ...transient,
      provide: config,
      useFactory: (app: AppConfiguration, inquirer?: object) =>
        app.lookUp(config).catch((error: unknown) => {
          if (!takesAsOptional(inquirer, config)) throw error;
        }),
    })),
    ...replaced.map((config) => ({
      ...transient,
      provide: config,
      useFactory: (app: AppConfiguration) => app.provide({ config }),
    })),
  ];
}

function takesAsOptional(inquirer: object | undefined, config: ConfigClass): boolean {
  const dependencies = inquirer ? dependenciesOfClass(inquirer.constructor) : [];
  return dependencies.some(({ token, isOptional }) => token === config && isOptional);
}
