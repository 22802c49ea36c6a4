import type { FastifyInstance } from 'fastify';
import { ConfigStore } from '../store/config-store.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** The store that `configPlugin` was given. */
    readonly config: ConfigStore;
  }
}

/**
 * A Fastify plugin that adds `request.config`, and closes the store with the server.
 *
 * @example
 * await app.register(configPlugin, { store: await loadConfig() });
 */
export function configPlugin(
  app: FastifyInstance,
  { store }: { store: ConfigStore },
  done: (error?: Error) => void,
): void {
  if (!(store instanceof ConfigStore)) {
    return done(new TypeError('configPlugin needs { store }, the result of `await loadConfig()`'));
  }
  app.decorateRequest('config', { getter: () => store });
  app.addHook('onClose', () => store.close());
  done();
}

// Fastify's documented mark for a plugin that decorates the app that registers it.
Object.assign(configPlugin as object, { [Symbol.for('skip-override')]: true });
