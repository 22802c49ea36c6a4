import { IsString } from 'class-validator';
import { Configuration } from 'classconf';

@Configuration('late')
export class LateConfig {
  @IsString() greeting!: string;
}
