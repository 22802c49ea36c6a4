import type { Outline } from './outline.js';

export interface CatalogEntry {
  readonly label: string;
  readonly prefix: readonly string[];
  /** A `forFeatureAsync` factory may set any of its fields. */
  readonly hasFactory: boolean;
  readonly fields: readonly Outline[];
}

/** What the generators write from. It depends on neither the environment nor the import order. */
export interface Catalog {
  readonly entries: readonly CatalogEntry[];
  readonly notes: readonly string[];
}

export const FACTORY_REMARK = 'A factory in the app may set any of these, and outranks them.';
