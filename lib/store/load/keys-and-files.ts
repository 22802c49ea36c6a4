import { resolve } from 'node:path';
import type { BindContext } from '../../binding/context.js';
import type { Findings } from '../../layers/findings.js';
import { scalarsOf } from '../../layers/lookup.js';
import { textOf } from '../../layers/match.js';
import type { Scope } from '../../layers/scope.js';
import { SourceError } from '../../layers/source-error.js';
import { stateOf, trackerOf } from '../../loaders/loader.js';
import { inspectPath, readValue } from '../../loaders/read-file.js';
import { sensitiveTest } from '../../secrets/decide/sensitive.js';
import { DecryptionError } from '../../secrets/encryption/decryption-error.js';
import { decrypt, KEY_VARIABLE } from '../../secrets/encryption/encryption.js';
import type { LoaderContext } from '../options.js';

/** Binding does no I/O, so it is handed the functions that decrypt values and read files. */
export function createBindContext(
  context: LoaderContext,
  findings: Findings,
  root: () => Scope,
): BindContext {
  return {
    options: context,
    source: context,
    findings,
    isSensitive: sensitiveTest(context.sensitive),
    decrypt(value) {
      const inSources = scalarsOf(root(), KEY_VARIABLE).at(0)?.node;
      const key =
        context.encryptionKey || context.env[KEY_VARIABLE] || (inSources && textOf(inSources));
      if (key) return decrypt(value, key);
      throw new DecryptionError(
        'is encrypted, and there is no key',
        `set ${KEY_VARIABLE}, or the encryptionKey option`,
      );
    },
    readFile(given) {
      const path = resolve(context.cwd, given);
      const stats = inspectPath(path, trackerOf(context));
      if (!stats) throw new SourceError('does not exist');
      return readValue(path, stats, stateOf(context));
    },
  };
}
