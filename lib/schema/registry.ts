import { splitLevels } from '../layers/names.js';
import type { ConfigClass } from './config-class.js';
import { lineageOf } from './metadata.js';

// Compilers drop type metadata in silence unless this is loaded before the first class.
if (!('getMetadata' in Reflect)) require('reflect-metadata');

export interface ConfigurationOptions {
  /** Deep-freezes the instance. It outranks the module's `freeze` option. */
  readonly freeze?: boolean;
}

interface Registration extends ConfigurationOptions {
  readonly prefix?: string;
}

const configurations = new Map<ConfigClass, Registration>();
const profileClasses = new Map<ConfigClass, readonly string[]>();

/**
 * Makes a class a validated provider whose fields are read from the sources.
 *
 * @param prefix put before every field's name: `'database'`, `'mysql.master'`
 * @example
 * `@Configuration('database')` reads the field `port` from `DATABASE__PORT`, `DATABASE_PORT` or
 * `database.port`.
 */
export function Configuration(
  prefix?: string,
  options: ConfigurationOptions = {},
): (target: ConfigClass) => void {
  return (target) => void configurations.set(target, { ...options, prefix });
}

/**
 * While one of these profiles is active, the class stands in for the class that it extends.
 * It keeps that class's token, prefix and rules.
 */
export function Profile(...profiles: [string, ...string[]]): (target: ConfigClass) => void {
  return (target) => {
    if (!replacedBy(target)) {
      throw new TypeError(`@Profile needs ${target.name} to extend the class that it replaces`);
    }
    profileClasses.set(target, profiles);
  };
}

/** Every `@Configuration` class imported so far. */
export function registeredClasses(): ConfigClass[] {
  return [...configurations.keys()].filter((target) => !profileClasses.has(target));
}

/** What `@Configuration` says of a class, or of its nearest ancestor that says so. */
export function settingsOf(target: ConfigClass): { prefix: string[]; freeze?: boolean } {
  let prefix: string | undefined;
  let freeze: boolean | undefined;
  for (const ancestor of lineageOf(target)) {
    prefix = configurations.get(ancestor)?.prefix ?? prefix;
    freeze = configurations.get(ancestor)?.freeze ?? freeze;
  }
  return { prefix: splitLevels(prefix ?? ''), freeze };
}

/** The class whose token a `@Profile` class serves; any other class serves its own. */
export function tokenOf(target: ConfigClass): ConfigClass {
  return (profileClasses.has(target) && replacedBy(target)) || target;
}

function replacedBy(target: ConfigClass): ConfigClass | undefined {
  return lineageOf(target).findLast((each) => each !== target && !profileClasses.has(each));
}

/** The `@Profile` classes that can stand in for a class. */
export function variantsOf(target: ConfigClass): ConfigClass[] {
  return [...profileClasses.keys()].filter((variant) => replacedBy(variant) === target);
}

/**
 * The class to build for a token. The latest profile wins, and a subclass beats its parent.
 * More than one result means that the choice is ambiguous.
 */
export function activeVariants(
  target: ConfigClass,
  context: { readonly profiles: readonly string[] },
): ConfigClass[] {
  const variants = variantsOf(target);
  for (const profile of variants.length ? context.profiles.toReversed() : []) {
    const active = variants.filter((variant) => profileClasses.get(variant)?.includes(profile));
    const leaves = active.filter((a) => !active.some((b) => b.prototype instanceof a));
    if (leaves.length) return leaves;
  }
  return [target];
}
