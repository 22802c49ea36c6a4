import type { DynamicModule, InjectionToken } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { type AppConfiguration, required } from '../app/app-configuration.js';
import { nest } from '../nest-runtime.js';
import { APP_CONFIGURATION, uniqueToken } from '../providers.js';
import { Answers } from './answers.js';
import { bridgeOldInstances } from './old-instances.js';
import { createService } from './service.js';

class ConfigBridgeModule {}

export function bridgeModule(token: InjectionToken): DynamicModule {
  if (!token) {
    throw new TypeError('ConfigModule.bridge needs the token to provide, such as ConfigService');
  }
  const answersToken = typeof token === 'function' ? bridgeOldInstances(token) : uniqueToken();
  return {
    module: ConfigBridgeModule,
    global: true,
    providers: [
      {
        provide: answersToken,
        inject: [{ token: APP_CONFIGURATION, optional: true }],
        useFactory: (app?: AppConfiguration) => new Answers(required(app, 'ConfigModule.bridge')),
      },
      {
        provide: token,
        inject: [answersToken, nest().core.ModulesContainer],
        async useFactory(answers: Answers, modules: ModulesContainer): Promise<object> {
          await oldModulesLoaded(token, modules);
          return createService(token, answers);
        },
      },
    ],
    exports: [answersToken, token],
  };
}

/** A remaining `forRoot` or `forFeature` of `@nestjs/config` provides the token once it has loaded. */
async function oldModulesLoaded(token: InjectionToken, modules: ModulesContainer): Promise<void> {
  for (const { metatype, providers } of modules.values())
    if (metatype.name === 'ConfigModule') await providers.get(token)?.settlementSignal?.asPromise();
}
