import type { DynamicModule } from '@nestjs/common';
import { ConfigError } from '../../report/config-error.js';
import { conditionOf } from '../../schema/registry.js';
import { rootClasses } from '../../store/load/plan.js';
import { runAsync } from '../../store/load/run-steps.js';
import type { TakenStore } from '../latest.js';
import { featured } from '../providers.js';

class ConfigPopulationModule {}

/**
 * An import that holds Nest's scan up until `populateEnv` has written. Nest builds providers side by
 * side, so one that reads `process.env` and injects nothing would otherwise run before the load.
 */
export async function populateEarly(taken: Promise<TakenStore>): Promise<DynamicModule> {
  const { session } = await taken;
  // The app's features and overrides are not known yet, and decide how these others are bound.
  const bindings = rootClasses(session.options)
    .filter((config) => !featured.has(config) && !conditionOf(config))
    .map((config) => ({ config }));
  try {
    await session.queue.run(() => runAsync(session.addEarly(bindings)));
  } catch (error) {
    // The start reports these problems with all others, unless a test overrides their class.
    if (!(error instanceof ConfigError)) throw error;
  }
  return { module: ConfigPopulationModule };
}
