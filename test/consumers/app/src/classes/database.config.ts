import { Type } from 'class-transformer';
import { IsArray, IsInt, IsString, Max, MinLength, ValidateNested } from 'class-validator';
import { Configuration, Nested, Secret } from 'classconf/core';
import { Endpoint } from './endpoint.js';

export class Pool {
  @IsInt() minSize = 1;
  @IsInt() maxSize = 10;
}

export class Shard {
  @IsString() host!: string;
  @IsInt() weight = 1;
}

/** Inheritance and nesting. */
@Configuration('database')
export class DatabaseConfig extends Endpoint {
  @Max(65535) port = 5432;

  // An ES2022 class field resets this to undefined, and the inherited default has to survive.
  // eslint-disable-next-line @typescript-eslint/ban-ts-comment -- an error under ES2022 only
  // @ts-ignore
  @Max(10) retries!: number;

  @IsString() user!: string;
  @Secret() @MinLength(12) password!: string;
  @Nested(() => Pool) pool!: Pool;
  @IsArray() @ValidateNested({ each: true }) @Type(() => Shard) shards!: Shard[];
}
