import { Injectable } from '@nestjs/common';
import { Cron } from '@nestjs/schedule';
import { InjectRepository } from '@nestjs/typeorm';
import { rename, writeFile } from 'node:fs/promises';
import { Repository } from 'typeorm';
import { BackupConfig } from '../config/backup.config.js';
import { config } from '../config/config.js';
import { Note } from '../notes/note.entity.js';

@Injectable()
export class BackupService {
  constructor(
    private readonly backup: BackupConfig,
    @InjectRepository(Note) private readonly notes: Repository<Note>,
  ) {}

  // A decorator runs before Nest can inject anything, so it reads from the store.
  @Cron(config.get(BackupConfig).schedule, { waitForCompletion: true })
  async write(): Promise<void> {
    const draft = `${this.backup.file}.tmp`;
    await writeFile(draft, JSON.stringify(await this.notes.find()));
    await rename(draft, this.backup.file);
  }
}
