export { ConfigModule } from './config-module.js';
export { useNest } from './nest-runtime.js';
export { InjectConfig } from './providers.js';
