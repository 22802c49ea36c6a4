import type { Binding } from '../store/bindings.js';
import type { ConfigClass } from '../schema/description.js';
import { nest } from './nest-runtime.js';

/** The app's `AppConfiguration`. It is global even when the classes are not. */
export const APP_CONFIGURATION = Symbol('classconf app');
/** In each of this library's modules, a function that gives its `Provision`s. */
export const PROVISIONS = Symbol('classconf provisions');

/** One provider of a configuration class. */
export interface Provision {
  readonly token: ConfigClass | string;
  readonly binding: Binding;
  readonly factory: unknown;
  /** The registration that a root class belongs to; absent in a feature. */
  readonly root?: string;
}

let modules = 0;

/** Nest 10 takes modules whose metadata prints alike for one module, so each needs a mark. */
export function uniqueToken(): string {
  return `classconf module ${++modules}`;
}

/** Nest prints an unknown token in its error, so the token says how to bind it. */
export function namedToken(name: string): string {
  return `${name} (from ConfigModule.forFeature([{ config, name: '${name}' }]))`;
}

export function tokenOfBinding({ config, name }: Binding): ConfigClass | string {
  return name === undefined ? config : namedToken(name);
}

/**
 * Injects the instance that `ConfigModule.forFeature` bound under this name.
 *
 * @example
 * constructor(@InjectConfig('replica') private readonly replica: DatabaseConfig) {}
 */
export function InjectConfig(name: string): PropertyDecorator & ParameterDecorator {
  return nest().common.Inject(namedToken(name));
}
