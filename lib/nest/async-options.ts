import type { FactoryProvider, ModuleMetadata, Type } from '@nestjs/common';
import type { ConfigModuleOptions } from '../store/options.js';
import type { ModuleShape, OptionsRecipe } from './root-module.js';

type FactoryOptions = Omit<ConfigModuleOptions, keyof ModuleShape | 'discover'>;
type MaybePromise<T> = T | Promise<T>;
/** As loose as the arguments of any Nest factory. */
export type Injected = Parameters<FactoryProvider['useFactory']>;

/** A class for `useClass` or `useExisting`. `create` is the name that Nest's own builder uses. */
type OptionsFactory =
  | { createConfigOptions(): MaybePromise<FactoryOptions> }
  | { create(): MaybePromise<FactoryOptions> };

export interface AsyncOptions extends ModuleShape {
  readonly imports?: ModuleMetadata['imports'];
  readonly inject?: FactoryProvider['inject'];
  readonly useFactory?: (...injected: Injected) => MaybePromise<FactoryOptions>;
  readonly useClass?: Type<OptionsFactory>;
  readonly useExisting?: Type<OptionsFactory>;
}

const TOO_LATE = ['isGlobal', 'providers', 'autoload', 'discover'] as const;

export function recipeOf(given: AsyncOptions, shape: ModuleShape): OptionsRecipe {
  const { imports, inject, useFactory, useClass, useExisting } = given;
  const factoryClass = useClass ?? useExisting;
  if (!useFactory && !factoryClass) {
    throw new TypeError('ConfigModule.registerAsync needs useFactory, useClass or useExisting');
  }
  const fromClass = (factory: OptionsFactory): MaybePromise<FactoryOptions> =>
    'createConfigOptions' in factory ? factory.createConfigOptions() : factory.create();

  return {
    imports,
    providers: useClass ? [useClass] : [],
    inject: useFactory || !factoryClass ? inject : [factoryClass],
    async create(...injected) {
      const options: ConfigModuleOptions = await (useFactory
        ? useFactory(...injected)
        : fromClass(injected[0]));
      const late = TOO_LATE.find(
        (key) => options[key] !== undefined && options[key] !== (shape as ConfigModuleOptions)[key],
      );
      if (late) {
        const remedy =
          late === 'discover' ? 'use ConfigModule.register' : 'put it beside the factory';
        throw new TypeError(`A registerAsync factory runs too late to set "${late}"; ${remedy}`);
      }
      // A preload is found by the identity of its options, so they are copied only if needed.
      return shape.providers === options.providers ? options : { ...options, ...shape };
    },
  };
}
