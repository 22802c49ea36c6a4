import { Module } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import mailConfig from '../config/mail.config';
import { MailController } from './mail.controller';

@Module({ imports: [ConfigModule.forFeature(mailConfig)], controllers: [MailController] })
export class MailModule {}
