import type { ModulesContainer } from '@nestjs/core';
import type { ConfigClass } from '../../schema/config-class.js';
import { isRegistered } from '../../schema/registry.js';
import { rootBindings } from '../../store/load/plan.js';
import type { ConfigModuleOptions } from '../../store/options.js';
import { CONFIG_PROVIDERS, type ConfigProvider } from '../providers.js';

/** Nest exports neither type. */
export type NestModule = NonNullable<ReturnType<ModulesContainer['get']>>;
export type Wrapper = NonNullable<ReturnType<NestModule['providers']['get']>>;

/** The providers of bindings in one of this library's modules; none in any other module. */
export function providersIn({ providers }: NestModule): ConfigProvider[] {
  const list = providers.get(CONFIG_PROVIDERS)?.instance as (() => ConfigProvider[]) | undefined;
  return (list?.() ?? []).map((provider) => {
    const wrapper = providers.get(provider.token);
    if (!wrapper || wrapper.metatype === provider.factory) return provider;
    return { ...provider, override: () => (wrapper.instance ?? undefined) as object | undefined };
  });
}

export function providersOf(modules: ModulesContainer): ConfigProvider[] {
  return [...modules.values()].flatMap(providersIn);
}

/** What one root binds: its own classes, each as a feature took it over, and all features. */
export function planOf(
  root: string,
  providers: readonly ConfigProvider[],
  options: ConfigModuleOptions,
): ConfigProvider[] {
  const own = providers.filter((each) => each.root === root);
  const features = providers.filter((each) => !each.root);
  const bindings = rootBindings(
    own.map(({ binding }) => binding.config),
    options,
    features.map(({ binding }) => binding),
  );
  return [...own.map((each, at) => ({ ...each, binding: bindings[at] })), ...features];
}

/** The providers for which Nest itself would build a configuration class, or a section of one. */
export function findOwnProviders(
  modules: ModulesContainer,
  providers: readonly ConfigProvider[],
): { module: NestModule; wrapper: Wrapper }[] {
  const classes = new Set<unknown>(providers.map(({ binding }) => binding.config));
  const others: NestModule[] = [];
  for (const module of modules.values()) {
    if (!module.providers.has(CONFIG_PROVIDERS)) others.push(module);
    else for (const { token, inject } of module.providers.values()) if (inject) classes.add(token);
  }
  const found = [];
  for (const module of others) {
    for (const wrapper of module.providers.values()) {
      const built = wrapper.metatype as ConfigClass;
      if (classes.has(built) || isRegistered(built)) found.push({ module, wrapper });
    }
  }
  return found;
}

/** A cheap test for what `rivals.ts` warns of. */
export function mayHaveRivals(
  modules: ModulesContainer,
  providers: readonly ConfigProvider[],
): boolean {
  const roots = new Set(providers.flatMap(({ root }) => root ?? []));
  return roots.size > 1 || findOwnProviders(modules, providers).length > 0;
}
