// Only compiled. Under `declaration`, which `nest new` turns on, tsc must be able to name each of
// these types through an entry point.
import {
  checkConfig,
  ConditionHelpers,
  type ConfigStore,
  describeConfig,
  yamlFileLoader,
} from 'classconf/core';

export const options = { loaders: [yamlFileLoader('config/app.yaml')] };
export const condition = ConditionHelpers.propertyIsTruthy('enabled');
export const check = () => checkConfig(options);
export const explain = (store: ConfigStore) => store.explain();
export const reload = (store: ConfigStore) => store.reload();
export const settings = () => describeConfig([]);
