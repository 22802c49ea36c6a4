import { flatten, splitLevels } from '../../layers/names.js';

export type IsSensitive = (levels: readonly string[]) => boolean;

/**
 * The test behind the `sensitive` option. An entry matches any run of whole levels, in any
 * spelling: `database.url`, `DATABASE_URL` and `url` all match the path `database.url`.
 */
export function sensitiveTest(entries?: readonly string[]): IsSensitive {
  return entries?.length ? matcherOf(new Set(entries.map(flatten))) : () => false;
}

function matcherOf(names: ReadonlySet<string>): IsSensitive {
  return (path) => {
    const levels = path.flatMap(splitLevels).map(flatten);
    return levels.some((_, start) => {
      let run = '';
      return levels.slice(start).some((level) => names.has((run += level)));
    });
  };
}
