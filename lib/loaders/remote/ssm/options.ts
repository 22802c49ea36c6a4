import type { AwsOptions } from '../aws/options.js';
import type { DocumentOptions } from '../options.js';

export type SsmLoaderOptions = AwsOptions &
  (
    | {
        /** Reads the parameters below this one; `/` nests. */
        readonly path: string;
        readonly key?: undefined;
        readonly format?: undefined;
      }
    | (DocumentOptions & { readonly path?: undefined })
  );
