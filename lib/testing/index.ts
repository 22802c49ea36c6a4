import { completeClasses, readClass } from '../binding/bind.js';
import type { BindContext } from '../binding/context.js';
import { deepFreeze } from '../binding/freeze.js';
import { issuesOf } from '../binding/issues.js';
import { knownSecrets } from '../binding/report-masking.js';
import { findUnusedKeys } from '../binding/unused-keys.js';
import { type ConfigValues, valuesLayer } from '../binding/values-layer.js';
import { Scope } from '../layers/scope.js';
import { ConfigError } from '../report/config-error.js';
import type { ConfigClass } from '../schema/description.js';
import { settingsOf } from '../schema/registry.js';
import { DecryptionError } from '../secrets/decryption-error.js';
import { scrubber } from '../secrets/scrub.js';
import { runSync } from '../store/run-steps.js';

/**
 * A validated instance made of the class's defaults and `values`, under the profile `test`.
 * It reads no variable and no file, runs no `@Resolve`, and does not wait for async validators.
 *
 * @example
 * const mail = createTestConfig(MailConfig, { host: 'smtp.test', timeout: '5s' });
 */
export function createTestConfig<T extends object>(
  config: ConfigClass<T>,
  values: NoInfer<ConfigValues<T>> = {},
): T {
  const context: BindContext = {
    options: {},
    source: {
      env: {},
      cwd: '.',
      profiles: ['test'],
      warn: () => undefined,
      signal: AbortSignal.abort(),
    },
    isolated: true,
    isSensitive: () => false,
    decrypt() {
      throw new DecryptionError('is encrypted', 'give createTestConfig the plain value');
    },
  };
  const { prefix, freeze } = settingsOf(config);
  const layers = [valuesLayer('the test values', values, prefix)];
  const bound = readClass(
    { target: config, label: config.name, prefix, layers, scope: Scope.of(layers) },
    context,
  );
  const fields = runSync(
    completeClasses([bound], context),
    'use await loadConfig() for this class',
  );
  const issues = [
    ...issuesOf(bound, scrubber(knownSecrets(fields, layers))),
    ...findUnusedKeys(layers, fields),
  ];
  if (issues.length) throw new ConfigError(issues);
  if (freeze) deepFreeze(bound.root.value as T);
  return bound.root.value as T;
}
