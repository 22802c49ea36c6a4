import { type DescribeOptions, type Outline, outlineOf } from '../report/outline.js';
import { type Binding, labelOf, prefixOf } from '../store/bindings.js';
import type { App, Root } from './app.js';
import { causeOf } from './cause.js';
import { environmentLoadersIn } from './environment-loader.js';
import { UsageError } from './protocol.js';
import { withStableDefaults } from './stable-defaults.js';
import { notesOnImport } from './unknowns.js';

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

export function catalogOf(app: App, profiles: readonly string[] = []): Catalog {
  if (app.failedLoad) {
    throw new UsageError(
      `${app.failedLoad.file} cannot be imported: it loads the configuration, which is invalid ` +
        'here; name modules that only declare classes and options',
    );
  }
  const sensitive = app.roots.flatMap(({ options }) => options.sensitive ?? []);
  const entries = app.roots.flatMap((root) =>
    root.bindings.map((binding) => entryOf(binding, root, { profile: profiles, sensitive })),
  );
  const byOrder = new Map(entries.map((entry) => [orderOf(entry), entry]));
  // Not localeCompare, whose order depends on the machine.
  const sorted = [...byOrder].sort(([a], [b]) => (a < b ? -1 : 1));
  return { entries: sorted.map(([, entry]) => entry), notes: notesOnImport(app) };
}

/** Two classes may share a name and a prefix. */
function orderOf({ label, prefix, fields }: CatalogEntry): string {
  return [label, prefix.join('.'), ...fields.map(({ setting }) => setting.variable)].join('\n');
}

function entryOf(binding: Binding, { options }: Root, shared: DescribeOptions): CatalogEntry {
  const label = labelOf(binding);
  const loaders = [...(options.loaders ?? []), ...(binding.loaders ?? [])];
  const variables = environmentLoadersIn(loaders).at(-1)?.style;
  const { validation } = options;
  try {
    const fields = withStableDefaults(() =>
      outlineOf(binding, { ...shared, variables, validation }),
    );
    return { label, prefix: prefixOf(binding), hasFactory: Boolean(binding.isAsync), fields };
  } catch (error) {
    throw new UsageError(`${label} cannot be built: ${causeOf(error)}`);
  }
}
