import { IsBoolean, IsInt, IsString, Max, Min, MinLength } from 'class-validator';
import { ConditionHelpers, Configuration, Description, IsRequiredIf, Secret } from 'classconf';

@Configuration('notes')
export class NotesConfig {
  @Description('Is shown above the notes.')
  @IsString()
  greeting = 'Hello';

  @Description('How many notes one request returns.')
  @IsInt()
  @Min(1)
  @Max(100)
  pageSize = 10;

  @Description('Lets only the moderator add notes.')
  @IsBoolean()
  moderated = false;

  @Description("The moderator's bearer token.")
  @Secret()
  @IsRequiredIf({ condition: ConditionHelpers.propertyIsTruthy('moderated') })
  @MinLength(16)
  moderatorToken?: string;
}
