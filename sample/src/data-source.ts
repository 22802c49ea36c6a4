// For the TypeORM CLI, which has no Nest app to inject from.
import { ConfigModule } from 'classconf';
import { DataSource } from 'typeorm';
import { DatabaseConfig } from './config/database.config.js';
import { configOptions } from './config/options.js';
import { databaseOptions } from './database-options.js';

await ConfigModule.preload(configOptions);

export default new DataSource(databaseOptions(await ConfigModule.getOrFail(DatabaseConfig)));
