import type { InjectionToken } from '@nestjs/common';
import type { Answers } from './answers.js';

/** `{ infer: true }` only guides the compiler, and may stand where the fallback does. */
function isInferOption(value: unknown): boolean {
  return (
    Boolean((value as { infer?: unknown })?.infer) && Object.keys(value as object).length === 1
  );
}

/** The methods of `@nestjs/config`'s `ConfigService`, on these answers. */
export function methodsOf(answers: Answers): object {
  function get(path: string | symbol, fallback?: unknown, options?: unknown): unknown {
    const value = answers.valueOf(path);
    if (value !== undefined) return value;
    return !options && isInferOption(fallback) ? undefined : fallback;
  }

  function getOrThrow(path: string | symbol, fallback?: unknown, options?: unknown): unknown {
    const value = get(path, fallback, options);
    if (value !== undefined) return value;
    // Worded as @nestjs/config words it, since apps' tests compare the message.
    throw new TypeError(`Configuration key "${String(path)}" does not exist`);
  }

  function set(): never {
    throw new Error(
      'The service of ConfigModule.bridge cannot set a value; change a source and call ' +
        'store.reload(), or use overrideProvider in a test',
    );
  }

  return { get, getOrThrow, set };
}

export function createService(token: InjectionToken, answers: Answers): object {
  // With the token's prototype, the helper methods of an app's own subclass keep working.
  const prototype = (typeof token === 'function' ? token.prototype : Object.prototype) as object;
  const service = Object.assign(Object.create(prototype) as object, methodsOf(answers));
  return Object.defineProperty(service, 'changes$', {
    get(): never {
      throw new Error('The service of ConfigModule.bridge has no changes$; use store.onChange');
    },
  });
}
