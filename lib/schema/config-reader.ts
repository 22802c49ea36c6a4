import type { ConfigToken } from './config-class.js';

/** What a condition may ask. Each method answers as the `ConfigStore`'s does. */
export interface ConfigReader {
  get<T extends object>(config: ConfigToken<T> | string): T;
  value<T = unknown>(path: string): T | undefined;
  value<T>(path: string, fallback: T): T;
  isActive(config: ConfigToken): boolean;
}

export type ClassCondition = (config: ConfigReader) => unknown;
