import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ConfigModule } from 'classconf';
import { LoggerModule } from 'nestjs-pino';
import { DatabaseConfig } from './config/database.config.js';
import { LogConfig } from './config/log.config.js';
import { configOptions } from './config/options.js';
import './config/server.config.js';
import { databaseOptions } from './database-options.js';
import { Note } from './notes/note.entity.js';
import { NotesController } from './notes/notes.controller.js';

@Module({
  imports: [
    ConfigModule.register(configOptions),
    ConfigModule.inject(DatabaseConfig, TypeOrmModule, databaseOptions),
    ConfigModule.inject(LogConfig, LoggerModule, ({ level }) => ({
      pinoHttp: { level, redact: ['req.headers.authorization'] },
    })),
    TypeOrmModule.forFeature([Note]),
  ],
  controllers: [NotesController],
})
export class AppModule {}
