import { Module } from '@nestjs/common';
import { ScheduleModule } from '@nestjs/schedule';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Note } from '../notes/note.entity.js';
import { BackupService } from './backup.service.js';

@Module({
  imports: [ScheduleModule.forRoot(), TypeOrmModule.forFeature([Note])],
  providers: [BackupService],
})
export class BackupModule {}
