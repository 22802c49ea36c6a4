import {
  dependenciesOfClass,
  type Dependency,
  withoutForwardRef,
} from '../../schema/nest-dependencies.js';
import type { Wrapper } from './app-providers.js';

/** What Nest injects into a provider of any kind. */
export function dependenciesOf({ inject, metatype }: Wrapper): Dependency[] {
  if (!inject) return metatype ? dependenciesOfClass(metatype) : [];
  return inject.map((item) =>
    item && typeof item === 'object' && 'token' in item
      ? { token: withoutForwardRef(item.token), isOptional: item.optional }
      : { token: withoutForwardRef(item), isOptional: false },
  );
}
