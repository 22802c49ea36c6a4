import { IsBoolean, IsNotEmpty, IsString } from 'class-validator';
import { Configuration, Default, Description } from 'classconf';

@Configuration('database')
export class DatabaseConfig {
  @Description('The SQLite file. It is created if it does not exist.')
  @IsString()
  @IsNotEmpty()
  file!: string;

  @Description('Runs pending migrations when the app starts.')
  @Default(false, { profiles: ['production'] })
  @IsBoolean()
  migrateOnStart = true;
}
