// Lets `npm start` and `npm test` work on a fresh clone. Installing builds, through `prepare`.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const installed = existsSync(new URL('../node_modules/.package-lock.json', import.meta.url));
execSync(installed ? 'npm run build' : 'npm ci --include=dev --no-audit --no-fund', {
  stdio: 'inherit',
});
