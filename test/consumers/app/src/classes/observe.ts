import { inspect } from 'node:util';
import type { ConfigStore } from 'classconf/core';
import { DatabaseConfig, Shard } from './database.config.js';
import { FieldsConfig } from './fields.config.js';
import { warnings } from './options.js';

/** What every toolchain has to make of the classes, with or without Nest. */
export function observeClasses(store: ConfigStore) {
  const database = store.get(DatabaseConfig);
  const printouts = {
    json: JSON.stringify(database),
    inspect: inspect(database),
    string: String(database),
    explain: JSON.stringify(store.explain()),
  };
  return {
    database: withTypes(database),
    fields: withTypes(store.get(FieldsConfig)),
    masked: Object.entries(printouts)
      .filter(([, text]) => text.includes('******') && !text.includes(database.password))
      .map(([name]) => name),
  };
}

/** What is meant to differ, so that a case can prove that it ran the toolchain it names. */
export function observeToolchain() {
  const { node, deno, bun } = process.versions;
  return {
    runtime: deno ? 'deno' : bun ? 'bun' : `node ${parseInt(node)}`,
    typeMetadata: Reflect.hasMetadata('design:type', Shard.prototype, 'host'),
    definesFields: 'host' in new Shard(),
    warnings,
  };
}

/** A copy with the real secrets that keeps its types through JSON. */
export function withTypes(value: unknown): unknown {
  if (typeof value === 'bigint') return `${value}n`;
  if (value instanceof Date) return `Date ${value.toISOString()}`;
  if (Array.isArray(value)) return value.map(withTypes);
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  const copy = Object.fromEntries(entries.map(([key, item]) => [key, withTypes(item)]));
  const { name } = value.constructor;
  // A bundler may rename a decorated class to `_Name`.
  return name === 'Object' ? copy : { class: name.replace(/^_/, ''), ...copy };
}
