import { NestFactory } from '@nestjs/core';
import { ConfigModule, type ConfigModuleOptions, ConfigStore } from 'classconf';

class DiscoveringModule {}

/** The fields that an app binds when it has only `discover` to find its classes. */
export async function observeDiscovery(discover: NonNullable<ConfigModuleOptions['discover']>) {
  const imports = [ConfigModule.register({ discover, loaders: ['config/app.yaml'] })];
  const app = await NestFactory.createApplicationContext(
    { module: DiscoveringModule, imports },
    { logger: ['error'], abortOnError: false },
  );
  const rows = app.get(ConfigStore).explain();
  await app.close();
  return rows.map(({ path, value }) => ({ path, value }));
}
