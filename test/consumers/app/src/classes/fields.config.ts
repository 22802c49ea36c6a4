import { Transform, Type } from 'class-transformer';
import { IsBoolean, IsDate, IsEnum, IsInt, IsOptional, IsString, IsUrl } from 'class-validator';
import { ConfigKey, Configuration, Duration } from 'classconf/core';

export enum Level {
  Info = 'info',
  Warn = 'warn',
}

/** Each way in which a field tells its type. */
@Configuration('fields')
export class FieldsConfig {
  // By a validator, and by type metadata where the compiler emits it.
  @IsString() version!: string;
  @IsBoolean() verbose!: boolean;
  @IsEnum(Level) level!: Level;
  @IsDate() launch!: Date;
  @IsInt({ each: true }) ports!: number[];

  // By the default alone.
  limit = 10;
  labels: Record<string, string> = {};

  // By type metadata alone. Without it the type is guessed, with a warning.
  @ConfigKey() attempts!: number;

  // By class-transformer alone, so these go missing if the wrong one of its builds is read.
  @Type(() => Number) ratio?: unknown;
  @Type(() => BigInt) serial?: unknown;
  @Transform(({ value }) => `${value}-1`) region!: string;

  @Duration() timeout = 1_000;

  // The sources hold empty text for these.
  @IsOptional() @IsUrl() homepage?: string;
  @IsOptional() @IsInt() quota: number | undefined;
}
