import type { NestRuntime } from './nest-runtime.js';
import { useNest } from './front.js';

useNest({
  common: require('@nestjs/common') as NestRuntime['common'],
  core: require('@nestjs/core') as NestRuntime['core'],
});

export * from '../core.js';
export { ConfigModule, InjectConfig } from './front.js';
