import { ConfigError } from '../../report/config-error.js';
import { formatIssues } from '../../report/format-issues.js';
import { widthOf } from '../../report/text.js';
import { maskCredentials } from '../../secrets/hide/credentials.js';
import { describeThrown } from '../../secrets/hide/mask.js';
import type { ConfigModuleOptions } from '../options.js';
import { Warnings } from './warnings.js';

/** A hook that fails, as one that sends the error elsewhere may, must not cost the report. */
export async function callOnError(error: ConfigError, options: ConfigModuleOptions): Promise<void> {
  try {
    await options.onError?.(error);
  } catch (thrown) {
    if (thrown === error) return;
    new Warnings(options).warn(`onError threw: ${describeThrown(thrown)}`, maskCredentials);
  }
}

export function failStart(error: unknown, { exitOnError }: ConfigModuleOptions): never {
  if (!exitOnError || !(error instanceof ConfigError)) throw error;
  process.stderr.write(`${formatIssues(error.issues, { width: widthOf(process.stderr) })}\n`);
  process.exit(1);
}
