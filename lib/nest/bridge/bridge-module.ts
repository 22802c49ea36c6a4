import type { DynamicModule, InjectionToken } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { type AppConfiguration, required } from '../app-configuration.js';
import { nest } from '../nest-runtime.js';
import { APP_CONFIGURATION, uniqueToken } from '../providers.js';
import { waitOrExplain } from '../wait.js';
import { Answers, type OldService } from './answers.js';
import { createService } from './service.js';

class ConfigBridgeModule {}

/** What stands between an app's old providers of the token and the bridge. */
interface Takeover {
  readonly old: Promise<OldService>[];
  /** The modules that list the token's class in their own `providers`. */
  readonly listedIn: string[];
  readonly finish: (service: object) => void;
}

export function bridgeModule(token: InjectionToken): DynamicModule {
  if (!token) {
    throw new TypeError('ConfigModule.bridge needs the token to provide, such as ConfigService');
  }
  const name = typeof token === 'function' ? token.name : String(token);
  const takeoverToken = uniqueToken();

  async function provide(takeover: Takeover, given?: AppConfiguration): Promise<object> {
    const app = required(given, 'ConfigModule.bridge');
    for (const module of takeover.listedIn) {
      app.session.context.warn(
        `${module} lists ${name} in its providers, so it gets one that knows nothing of the ` +
          'configuration; remove it there, as ConfigModule.bridge provides it to every module',
      );
    }
    const old = new Set(await Promise.all(takeover.old));
    const service = createService(token, new Answers(app, [...old]));
    takeover.finish(service);
    return service;
  }

  /**
   * A module that imports `@nestjs/config`'s own `ConfigModule` gets that module's provider ahead
   * of any global one, so those providers are made to give the bridge. This runs before them,
   * because it waits for the container alone and they wait for a chain of two providers.
   */
  function takeOver(modules: ModulesContainer): Takeover {
    let finish!: Takeover['finish'];
    const service = new Promise<object>((resolve) => (finish = resolve));
    const takeover: Takeover = { old: [], listedIn: [], finish };
    const providers = [...modules.values()].flatMap((module) => {
      const wrapper = module.providers.get(token);
      return wrapper ? { module: module.metatype.name, wrapper } : [];
    });
    // A test's overrideProvider has replaced them all.
    if (!providers.some(({ wrapper }) => wrapper.metatype === provide)) return takeover;

    const cycle = `${name} is waiting for ConfigModule.bridge; the options of ConfigModule.registerAsync must not depend on it`;
    for (const { module, wrapper } of providers) {
      if (wrapper.metatype === token) takeover.listedIn.push(module);
      if (module !== 'ConfigModule' || !wrapper.inject) continue;
      const factory = wrapper.metatype as (...injected: unknown[]) => OldService;
      const old = new Promise<OldService>((resolve) => {
        wrapper.metatype = async (...injected: unknown[]): Promise<object> => {
          resolve(await factory(...injected));
          return waitOrExplain(service, cycle);
        };
      });
      takeover.old.push(old);
    }
    return takeover;
  }

  return {
    module: ConfigBridgeModule,
    global: true,
    providers: [
      { provide: takeoverToken, inject: [nest().core.ModulesContainer], useFactory: takeOver },
      {
        provide: token,
        inject: [takeoverToken, { token: APP_CONFIGURATION, optional: true }],
        useFactory: provide,
      },
    ],
    exports: [token],
  };
}
