import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ConfigModule } from 'classconf';
import { LoggerModule } from 'nestjs-pino';
import { BackupConfig } from './config/backup.config.js';
import { config } from './config/config.js';
import { DatabaseConfig } from './config/database.config.js';
import { LogConfig } from './config/log.config.js';
import './config/server.config.js';
import { databaseOptions } from './database-options.js';
import { Note } from './notes/note.entity.js';
import { NotesController } from './notes/notes.controller.js';

@Module({
  imports: [
    ConfigModule.register(config),
    ConfigModule.inject(DatabaseConfig, TypeOrmModule, databaseOptions),
    ConfigModule.inject(LogConfig, LoggerModule, ({ level }) => ({
      pinoHttp: { level, redact: ['req.headers.authorization'] },
    })),
    TypeOrmModule.forFeature([Note]),
    // The file reads BackupConfig as it loads, so it is imported only while that class is active.
    ConfigModule.when(
      config,
      BackupConfig,
      async () => (await import('./backup/backup.module.js')).BackupModule,
    ),
  ],
  controllers: [NotesController],
})
export class AppModule {}
