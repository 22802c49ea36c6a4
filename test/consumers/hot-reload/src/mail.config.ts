import { IsString } from 'class-validator';
import { Configuration } from 'classconf';

@Configuration('mail')
export class MailConfig {
  @IsString() server!: string;
}
