import { containersOf, plainCopy, plainCopyOfInstance } from '../binding/instances/plain-copy.js';
import { isPlainObject } from '../layers/plain-tree.js';
import type { ConfigToken } from '../schema/config-class.js';
import { type AppConfiguration, required } from './app-configuration.js';
import type { AsyncModule } from './inject-types.js';
import { APP_CONFIGURATION, namedToken, uniqueToken } from './providers.js';

export function injectInto(
  config: ConfigToken | string,
  module: AsyncModule,
  extras: object = {},
  map?: (config: never) => unknown,
): unknown {
  const methods = Object(module) as Partial<
    Record<'forRootAsync' | 'registerAsync', (options: object) => unknown>
  >;
  const register = methods.forRootAsync ?? methods.registerAsync;
  if (!register || !config) {
    throw new TypeError(
      'ConfigModule.inject needs a class, and a module with forRootAsync or registerAsync',
    );
  }
  const token = typeof config === 'string' ? namedToken(config) : config;
  return register.call(module, {
    ...extras,
    // The provider is preferred where the module can see it, since a test may have replaced it.
    // The last token only makes this use of the module differ from another.
    inject: [APP_CONFIGURATION, token, uniqueToken()].map((each) => ({
      token: each,
      optional: true,
    })),
    async useFactory(app?: AppConfiguration, visible?: object): Promise<unknown> {
      if (typeof config !== 'string' && !(visible && 'imports' in extras))
        app?.refuseAmbiguous(config);
      const instance = visible ?? (await required(app, 'ConfigModule.inject').lookUp(config));
      if (!map) return instance && plainCopyOfInstance(instance);
      return detach(await map(instance as never), containersOf(instance));
    },
  });
}

/**
 * Drivers write to their options, so the parts of the instance in a `map` result are swapped for
 * copies. The rest keeps its identity: it may be a stream, a client or a cache.
 */
function detach(value: unknown, owned: Set<unknown>, seen = new Set<unknown>()): unknown {
  if (owned.has(value)) return plainCopy(value);
  if ((!isPlainObject(value) && !Array.isArray(value)) || seen.has(value)) return value;
  seen.add(value);
  for (const [key, { value: item }] of Object.entries(Object.getOwnPropertyDescriptors(value))) {
    const copy = detach(item, owned, seen);
    if (!Object.is(copy, item)) Reflect.set(value, key, copy);
  }
  return value;
}
