import { observeDiscovery } from './observe-discovery.js';

declare const require: {
  context(
    folder: string,
    deep: boolean,
    match: RegExp,
  ): ((id: string) => unknown) & {
    keys(): string[];
  };
};

const plugins = require.context('../plugins', true, /\.config\.ts$/);

void observeDiscovery(plugins).then((rows) => console.log(JSON.stringify(rows)));
