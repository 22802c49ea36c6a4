import type { Exported } from '../../store/variables/exported-variables.js';
import type { App } from '../app/import-app.js';
import { loadApp } from '../app/load-app.js';
import { formatReport } from '../terminal/format-verdict.js';
import { EXIT, type Job, type Outcome } from '../worker/protocol.js';

export interface Variable extends Exported {
  readonly name: string;
}

/** The worker's part of `classconf run`. Its result holds secrets, and is never printed. */
export async function exportVariables(app: App, job: Job): Promise<Outcome> {
  const loaded = await loadApp(app, job);
  const notes = [...loaded.warnings, ...loaded.notes];
  if (loaded.issues.length) {
    // Standard output belongs to the command, and may be going to a file.
    return { code: EXIT.invalid, notes, report: formatReport(loaded.issues, { hasColour: false }) };
  }
  const variables = [...loaded.exported].map(([name, each]): Variable => ({ name, ...each }));
  return { code: EXIT.ok, notes, result: JSON.stringify(variables) };
}
