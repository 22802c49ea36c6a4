import { observeDiscovery } from './observe-discovery.js';

void observeDiscovery(process.argv[2]).then((rows) => console.log(JSON.stringify(rows)));
