import { Findings } from '../layers/findings.js';
import type { BindContext, BindOptions } from './context.js';

interface Given {
  readonly options?: BindOptions;
  readonly profiles?: readonly string[];
  readonly decrypt: BindContext['decrypt'];
}

/** A context for binding outside any load: it has no variables and no files, and drops warnings. */
export function isolatedContext({ options = {}, profiles = [], decrypt }: Given): BindContext {
  return {
    options,
    source: { env: {}, cwd: '.', profiles, warn: () => undefined, signal: AbortSignal.abort() },
    findings: new Findings(),
    isolated: true,
    isSensitive: () => false,
    decrypt,
  };
}
