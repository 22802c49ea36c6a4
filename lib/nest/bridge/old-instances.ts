import { nest } from '../nest-runtime.js';
import { uniqueToken } from '../providers.js';
import { Answers, type OldGet } from './answers.js';
import { methodsOf } from './service.js';

const tokens = new WeakMap<object, string>();

/**
 * A module that imports `@nestjs/config`'s own `ConfigModule`, or lists the service in its providers,
 * gets an instance that Nest builds, ahead of any global provider. So the class is given an optional
 * property dependency: in an app with a bridge, Nest waits for the answers and sets them, and the
 * instance then gives those. In any other app nothing changes.
 *
 * @returns the token under which to provide the answers
 */
export function bridgeOldInstances(service: { readonly prototype: unknown }): string {
  const known = tokens.get(service);
  if (known) return known;
  const token = uniqueToken();
  tokens.set(service, token);

  const prototype = service.prototype as { get?: OldGet };
  const { Inject, Optional } = nest().common;
  const property = `answers of ${token}`;
  Inject(token)(prototype, property);
  Optional()(prototype, property);
  Object.defineProperty(prototype, property, {
    set(this: typeof prototype, answers: unknown) {
      // A test's useMocker makes up missing providers, and a subclass's own `get` is meant to stay.
      if (!(answers instanceof Answers) || this.get !== prototype.get) return;
      if (this.get) answers.addOld(this.get.bind(this));
      Object.assign(this, methodsOf(answers));
    },
  });
  return token;
}
