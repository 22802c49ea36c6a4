import { writeFileSync } from 'node:fs';
import { observeDiscovery } from '../src/nest/observe-discovery.js';

it('discovers TypeScript sources', async () => {
  const rows = await observeDiscovery('src/plugins/*.config.ts');
  writeFileSync('observed-discovery.json', JSON.stringify(rows));
}, 120_000);
