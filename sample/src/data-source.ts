// For the TypeORM CLI, which has no Nest app to inject from.
import { DataSource } from 'typeorm';
import { config } from './config/config.js';
import { DatabaseConfig } from './config/database.config.js';
import { databaseOptions } from './database-options.js';

export default new DataSource(databaseOptions(config.get(DatabaseConfig)));
