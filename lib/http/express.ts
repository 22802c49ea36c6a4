import { ConfigStore } from '../store/config-store.js';

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- how Express's types are extended
  namespace Express {
    interface Request {
      /** The store that `configMiddleware` was given. */
      config: ConfigStore;
    }
  }
}

/**
 * Express middleware that sets `request.config`.
 *
 * @example
 * app.use(configMiddleware(await loadConfig()));
 */
export function configMiddleware(
  store: ConfigStore,
): (request: Express.Request, response: unknown, next: () => void) => void {
  if (!(store instanceof ConfigStore)) {
    throw new TypeError('configMiddleware needs the store of `await loadConfig()`');
  }
  return (request, _, next) => {
    request.config = store;
    next();
  };
}
