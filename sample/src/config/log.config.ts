import { IsIn } from 'class-validator';
import { Configuration, Description } from 'classconf';

@Configuration('log')
export class LogConfig {
  @Description('The lowest level that is logged.')
  @IsIn(['debug', 'info', 'warn', 'error'])
  level = 'info';
}
