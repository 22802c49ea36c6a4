import type { DataSourceOptions } from 'typeorm';
import type { DatabaseConfig } from './config/database.config.js';
import { CreateNotes1766188800000 } from './migrations/create-notes.js';
import { Note } from './notes/note.entity.js';

export function databaseOptions(database: DatabaseConfig): DataSourceOptions {
  return {
    type: 'sqljs',
    location: database.file,
    autoSave: true,
    entities: [Note],
    migrations: [CreateNotes1766188800000],
    migrationsRun: database.migrateOnStart,
  };
}
