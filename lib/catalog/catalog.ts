import type { BindOptions } from '../binding/context.js';
import type { ConfigClass } from '../schema/config-class.js';
import type { Outline } from './rows.js';

export interface CatalogEntry {
  readonly config: ConfigClass;
  readonly label: string;
  readonly prefix: readonly string[];
  /** Sentences about the class as a whole. */
  readonly remarks: readonly string[];
  readonly options: BindOptions;
  readonly fields: readonly Outline[];
}

/** What the generators write from. It depends on neither the environment nor the import order. */
export interface Catalog {
  readonly entries: readonly CatalogEntry[];
  /** The options in force that make more starts fail. */
  readonly strictOptions: readonly string[];
  readonly notes: readonly string[];
}
