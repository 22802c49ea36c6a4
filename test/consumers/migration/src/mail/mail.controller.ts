import { Controller, Get, Inject } from '@nestjs/common';
import type { ConfigType } from '@nestjs/config';
import mailConfig from '../config/mail.config';

@Controller('mail')
export class MailController {
  constructor(@Inject(mailConfig.KEY) private readonly mail: ConfigType<typeof mailConfig>) {}

  @Get()
  show() {
    return { enabled: this.mail.enabled, sender: this.mail.sender };
  }
}
