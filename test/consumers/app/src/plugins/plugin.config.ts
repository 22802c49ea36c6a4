// Nothing imports this file; `discover` has to find it.
import { IsInt } from 'class-validator';
import { Configuration } from 'classconf';

@Configuration('plugin')
export class PluginConfig {
  @IsInt() workers!: number;
}
