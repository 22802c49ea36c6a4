import type {
  DynamicModule,
  FactoryProvider,
  ModuleMetadata,
  Provider,
  Type,
} from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import type { ConfigClass } from '../schema/config-class.js';
import { registeredClasses } from '../schema/registry.js';
import { ConfigStore } from '../store/config-store.js';
import { rootClasses } from '../store/load/plan.js';
import type { ConfigModuleOptions } from '../store/options.js';
import { AppConfiguration } from './app-configuration.js';
import { nest } from './nest-runtime.js';
import {
  APP_CONFIGURATION,
  CONFIG_PROVIDERS,
  type ConfigProvider,
  featured,
  nestedProviders,
  uniqueToken,
} from './providers.js';

/** The options that shape the module, which Nest must know before any factory has run. */
export type ModuleShape = Pick<ConfigModuleOptions, 'isGlobal' | 'providers' | 'autoload'>;

/** How the rest of the options are made. */
export interface OptionsRecipe {
  readonly imports?: ModuleMetadata['imports'];
  readonly providers?: Provider[];
  readonly inject?: FactoryProvider['inject'];
  readonly create: (...injected: never[]) => ConfigModuleOptions | Promise<ConfigModuleOptions>;
}

/** Lets `inject` and `forFeature` reach the app when the classes are not global. */
class ConfigCoreModule {}

export function rootModule(module: Type, shape: ModuleShape, recipe: OptionsRecipe): DynamicModule {
  const appToken = uniqueToken();
  const core = {
    imports: recipe.imports ?? [],
    providers: [
      ...(recipe.providers ?? []),
      {
        provide: appToken,
        inject: [nest().core.ModulesContainer, ...(recipe.inject ?? [])],
        useFactory: async (modules: ModulesContainer, ...injected: never[]) =>
          AppConfiguration.start(appToken, await recipe.create(...injected), modules),
      },
      { provide: APP_CONFIGURATION, useExisting: appToken },
    ],
    exports: [appToken, APP_CONFIGURATION],
  };
  const { isGlobal = true } = shape;
  const base = isGlobal
    ? core
    : {
        imports: [{ ...core, module: ConfigCoreModule, global: true }],
        providers: [],
        exports: [],
      };

  // Nest reads the getters when it scans the app, after every class's file has been imported.
  return {
    module,
    global: isGlobal,
    imports: base.imports,
    get providers() {
      const { own, others } = classProviders(shape, appToken);
      const provided = own.map(({ provide, useFactory }): ConfigProvider => {
        const config = provide as ConfigClass;
        return { token: config, binding: { config }, factory: useFactory, root: appToken };
      });
      const mark = { provide: CONFIG_PROVIDERS, useValue: (): ConfigProvider[] => provided };
      return [...base.providers, ...own, ...others, mark];
    },
    get exports() {
      const { own, others } = classProviders(shape, appToken);
      return [...base.exports, ...[...own, ...others].map(({ provide }) => provide)];
    },
  };
}

function classProviders(
  shape: ModuleShape,
  appToken: string,
): Record<'own' | 'others', FactoryProvider[]> {
  const classes = rootClasses(shape);
  const inject = [appToken];
  const own = classes.map((config) => ({
    provide: config,
    inject,
    useFactory: (app: AppConfiguration) => app.provideRoot(config),
  }));
  const store = {
    provide: ConfigStore,
    inject,
    useFactory: (app: AppConfiguration): ConfigStore => app.store,
  };
  const nested = nestedProviders(classes);
  const provided = new Set([...classes, ...nested.map(({ provide }) => provide)]);
  const leftOut = registeredClasses().filter(
    (config) => !provided.has(config) && !featured.has(config),
  );
  return {
    own,
    others: [store, ...nested, ...leftOut.map((config) => reminder(config, appToken))],
  };
}

/**
 * Stands in for a class that `autoload: false` left out. Being transient, it runs only if something
 * injects the class, and then fails with a message that says how to bind it.
 */
function reminder(config: ConfigClass, appToken: string): FactoryProvider {
  const { common, core } = nest();
  return {
    provide: config,
    scope: common.Scope.TRANSIENT,
    inject: [appToken, core.INQUIRER],
    useFactory: (app: AppConfiguration, inquirer?: object) =>
      app.lookUp(config).catch((error: unknown) => {
        if (!takesAsOptional(inquirer, config)) throw error;
      }),
  };
}

function takesAsOptional(inquirer: object | undefined, config: ConfigClass): boolean {
  const metadata = (key: string): unknown[] =>
    (inquirer && (Reflect.getMetadata(key, inquirer.constructor) as unknown[] | undefined)) ?? [];
  return metadata('optional:paramtypes').includes(metadata('design:paramtypes').indexOf(config));
}
