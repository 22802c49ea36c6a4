import { writeFileSync } from 'node:fs';
import { observeApp } from '../src/nest/observe-app.js';

// The case reads the file, so that one set of assertions judges every toolchain.
it('starts the app', async () => {
  writeFileSync('observed-app.json', JSON.stringify(await observeApp()));
}, 120_000);
