import { envExample } from '../../catalog/generators/env-example.js';
import { jsonSchema } from '../../catalog/generators/json-schema.js';
import { settingsTable } from '../../catalog/generators/settings-table.js';
import { catalogOf } from '../app/app-catalog.js';
import type { App } from '../app/import-app.js';
import { EXIT, type Job, type Outcome } from '../worker/protocol.js';

const GENERATORS = { 'env-example': envExample, docs: settingsTable, schema: jsonSchema };

/** Runs a command that prints the settings, and reads no source. */
export function generate(app: App, { command, profiles }: Job): Outcome {
  const catalog = catalogOf(app, profiles);
  const result = GENERATORS[command as keyof typeof GENERATORS](catalog);
  return { code: EXIT.ok, result, notes: catalog.notes };
}
