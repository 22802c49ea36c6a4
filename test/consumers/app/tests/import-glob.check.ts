import { writeFileSync } from 'node:fs';
import { observeDiscovery } from '../src/nest/observe-discovery.js';

// Vitest compiles only what the app's own files import, so this takes the place of a glob.
import.meta.glob('../src/plugins/*.config.ts', { eager: true });

it('binds the classes that Vite imported', async () => {
  writeFileSync('observed-discovery.json', JSON.stringify(await observeDiscovery([])));
}, 120_000);
