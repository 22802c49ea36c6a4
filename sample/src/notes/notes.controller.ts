import {
  BadRequestException,
  Body,
  Controller,
  Get,
  Headers,
  Post,
  UnauthorizedException,
} from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { NotesConfig } from '../config/notes.config.js';
import { Note } from './note.entity.js';

@Controller()
export class NotesController {
  constructor(
    private readonly config: NotesConfig,
    @InjectRepository(Note) private readonly notes: Repository<Note>,
  ) {}

  @Get()
  async list(): Promise<{ greeting: string; notes: Note[] }> {
    const notes = await this.notes.find({ order: { id: 'DESC' }, take: this.config.pageSize });
    return { greeting: this.config.greeting, notes };
  }

  @Post()
  add(
    @Body('text') text: unknown,
    @Headers('authorization') authorization?: string,
  ): Promise<Note> {
    const { moderated, moderatorToken } = this.config;
    if (moderated && authorization !== `Bearer ${moderatorToken}`)
      throw new UnauthorizedException();
    if (typeof text !== 'string') throw new BadRequestException('Send { "text": "..." }');
    return this.notes.save({ text });
  }
}
