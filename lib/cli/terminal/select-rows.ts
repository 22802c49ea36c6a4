import { flatten, splitLevels } from '../../layers/names.js';
import { closest } from '../../layers/suggest.js';
import type { ExplainRow } from '../../report/explain.js';

/**
 * The rows that a setting, section, variable or class names, in any spelling.
 *
 * @param prefixes what the environment loaders put before a variable's name
 */
export function selectRows(
  rows: readonly ExplainRow[],
  query: string,
  prefixes: readonly string[],
): ExplainRow[] {
  const unprefixed = prefixes.filter((p) => query.startsWith(p)).map((p) => query.slice(p.length));
  const wanted = [query, ...unprefixed].map(flatten);
  const named = rows.filter(({ config, path, variable }) =>
    [...startsOf(path), ...[variable, ...config.split(/[ ()]+/)].map(flatten)].some((name) =>
      wanted.includes(name),
    ),
  );
  // A list or map of plain values is one row, which also answers for its items.
  return named.length ? named : rows.filter(({ path }) => startsOf(query).includes(flatten(path)));
}

export function noSuchSetting(rows: readonly ExplainRow[], query: string): string {
  const near = closest(
    query,
    rows.map(({ path }) => [flatten(path), path] as const),
  );
  return `no setting is named ${query}${near ? `; did you mean ${near}?` : ''}`;
}

/** `a`, `ab` and `abc` for `a.b.c`. */
function startsOf(path: string): string[] {
  return splitLevels(path).map((_, at, levels) => flatten(levels.slice(0, at + 1).join('')));
}
