import { IsInt, IsString, Min } from 'class-validator';

export class Endpoint {
  @IsString() host = 'localhost';
  @IsInt() @Min(1) port = 80;
  @IsInt() retries: number = 3;
}
