import { IsNotEmpty, IsString } from 'class-validator';
import { Configuration, Description } from 'classconf';
import { FeaturesConfig } from './features.config.js';

@Configuration('backup', { when: (config) => config.get(FeaturesConfig).backup })
export class BackupConfig {
  @Description('The JSON file that each backup replaces.')
  @IsString()
  @IsNotEmpty()
  file!: string;

  @Description('When to back up, as a cron expression.')
  @IsString()
  schedule = '0 3 * * *';
}
