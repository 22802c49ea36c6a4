import { defineConfig, EntitySchema } from '@mikro-orm/postgresql';
import { ConfigModule } from 'classconf';
import { DatabaseConfig } from '../src/classes/database.config.js';
import '../src/classes/fields.config.js';
import { options } from '../src/classes/options.js';

const note = new EntitySchema({
  name: 'Note',
  properties: { id: { type: 'number', primary: true } },
});

export default async function () {
  await ConfigModule.preload(options);
  const { user, pool } = await ConfigModule.getOrFail(DatabaseConfig);
  return defineConfig({
    // A folder without a socket: printing SQL needs no server, and none can be reached.
    host: process.cwd(),
    dbName: 'shop',
    schema: `user_${user}_pool_${pool.maxSize}`,
    entities: [note],
  });
}
