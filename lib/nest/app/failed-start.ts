import type { ModulesContainer } from '@nestjs/core';
import type { Wrapper } from './app-providers.js';

const START_HOOKS = ['onModuleInit', 'onApplicationBootstrap'] as const;

type Hook = (this: object) => unknown;

/**
 * Calls `failed` if a provider or controller stops the start. Nest has no hook for that and shuts
 * nothing down, so this follows the signal by which Nest's injector settles each of them.
 */
export function whenStartFails(modules: ModulesContainer, failed: () => void): void {
  for (const { providers, injectables, controllers } of modules.values()) {
    for (const wrapper of [providers, injectables, controllers].flatMap((of) => [...of.values()])) {
      if (wrapper.isTransient) continue;
      // A provider may be a proxy that throws at any look, which must not become the app's failure.
      follow(wrapper, failed).catch(() => undefined);
    }
  }
}

async function follow(wrapper: Wrapper, failed: () => void): Promise<void> {
  const error = await (await signalOf(wrapper)).asPromise();
  if (error) failed();
  else if (wrapper.isDependencyTreeStatic()) guardHooks(wrapper.instance, failed);
}

type Signal = NonNullable<Wrapper['settlementSignal']>;

/** Nest sets a controller's signal only once the providers of its module are built. */
function signalOf(wrapper: Wrapper): Promise<Signal> {
  if (wrapper.settlementSignal) return Promise.resolve(wrapper.settlementSignal);
  return new Promise((resolve) => {
    Object.defineProperty(wrapper, 'settlementSignal', {
      configurable: true,
      set(value: Signal) {
        Object.defineProperty(wrapper, 'settlementSignal', { value, writable: true });
        resolve(value);
      },
    });
  });
}

/** Puts a guard before each start hook of the instance's class. The guard leaves at its first call. */
function guardHooks(instance: unknown, failed: () => void): void {
  if (typeof instance !== 'object' || instance === null) return;
  const inherited = (Object.getPrototypeOf(instance) ?? {}) as Record<string, Hook | undefined>;
  for (const name of START_HOOKS) {
    const hook = inherited[name];
    if (typeof hook !== 'function' || Object.hasOwn(instance, name)) continue;
    const guard: Hook = async function () {
      if (Reflect.get(instance, name) === guard) Reflect.deleteProperty(instance, name);
      try {
        return await inherited[name]?.call(this);
      } catch (error) {
        failed();
        throw error;
      }
    };
    // Decorators such as @Cron keep their metadata on the method, and the guard inherits it.
    Object.setPrototypeOf(guard, hook);
    Reflect.defineProperty(instance, name, { value: guard, configurable: true, writable: true });
  }
}
