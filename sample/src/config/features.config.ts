import { IsBoolean } from 'class-validator';
import { Configuration, Description } from 'classconf';

@Configuration('features')
export class FeaturesConfig {
  @Description('Writes the notes to a file on a schedule.')
  @IsBoolean()
  backup = false;
}
