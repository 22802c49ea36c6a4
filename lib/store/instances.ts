import type { Instance } from '../record/bound-field.js';
import type { ConfigClass, ConfigToken } from '../schema/config-class.js';
import { describeClass } from '../schema/describe-class.js';
import type { ClassDescription } from '../schema/description.js';
import { uniqueNestedClasses } from '../schema/nested-classes.js';
import { registeredClasses } from '../schema/registry.js';
import type { Binding } from './load/plan.js';

export interface BoundInstance {
  readonly binding: Binding;
  readonly instance: object;
}

/** The instance for a class or a `forFeature` name. It is `undefined` for an absent section. */
export function findInstance(
  all: readonly BoundInstance[],
  token: ConfigToken | string,
): { instance: object | undefined } | undefined {
  if (typeof token === 'string') return all.find(({ binding }) => binding.name === token);
  const unnamed = all.filter(({ binding }) => binding.name === undefined);
  const direct =
    unnamed.find(({ binding }) => binding.config === token) ??
    unnamed.find(({ instance }) => instance.constructor === token);
  if (direct) return direct;
  const owner = uniqueNestedClasses(unnamed.map(({ binding }) => binding.config)).get(
    token as ConfigClass,
  );
  const outer = unnamed.find(({ binding }) => binding.config === owner);
  return outer && { instance: nestedInstance(outer.instance, outer.binding.config, token) };
}

/** The one section of class `token` inside an instance of `owner`. */
export function nestedInstance(
  instance: unknown,
  owner: ConfigClass,
  token: ConfigToken,
): object | undefined {
  function search(at: Instance | undefined, description: ClassDescription): object | undefined {
    for (const { key, type } of at ? description.fields : []) {
      if (type.kind !== 'section') continue;
      const value = at?.[key] as Instance | undefined;
      const found = type.describe().target === token ? value : search(value, type.describe());
      if (found) return found;
    }
    return undefined;
  }
  return search(instance as Instance | undefined, describeClass(owner));
}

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
  const cause = registeredClasses().includes(token as ConfigClass)
    ? 'autoload is off, or its file was imported after the load'
    : 'it has no @Configuration()';
  return new Error(
    `${token?.name} is not bound: ${cause}. List it in the providers option, or import ConfigModule.forFeature([${token?.name}])`,
  );
}
