import type { ConfigClass, ConfigToken } from '../schema/config-class.js';
import { isRegistered } from '../schema/registry.js';
import type { BoundInstance } from './instances.js';

/** Says why there is no instance, and how to get one. */
export function notBoundError(token: ConfigToken | string, all: readonly BoundInstance[]): Error {
  if (typeof token === 'string') {
    return new Error(
      `No configuration is named "${token}"; bind one with ConfigModule.forFeature([{ config, name: '${token}' }])`,
    );
  }
  const names = all
    .filter(({ binding }) => binding.config === token)
    .map(({ binding }) => `'${binding.name}'`);
  if (names.length) {
    return new Error(
      `${token.name} is bound only under a name; ask for ${names.join(' or ')} with @InjectConfig(name) or store.get(name)`,
    );
  }
  const cause = isRegistered(token as ConfigClass)
    ? 'autoload is off, or its file was imported after the load'
    : 'it has no @Configuration()';
  return new Error(
    `${token?.name} is not bound: ${cause}. List it in the providers option, or import ConfigModule.forFeature([${token?.name}])`,
  );
}

export function inactiveError({ name }: ConfigToken): Error {
  return new Error(
    `${name} is not active: the when condition of its @Configuration is false. Ask isActive(${name}) ` +
      'first, inject it with @Optional(), or import the module that needs it with ConfigModule.when',
  );
}
