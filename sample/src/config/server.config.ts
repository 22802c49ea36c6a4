import { IsInt, IsIP, Max, Min } from 'class-validator';
import { Configuration, Description, Duration } from 'classconf';

@Configuration('server')
export class ServerConfig {
  @Description('The address to listen on.')
  @IsIP()
  host = '127.0.0.1';

  @Description('The port to listen on; 0 picks a free one.')
  @IsInt()
  @Min(0)
  @Max(65535)
  port = 3000;

  @Description('How long an idle connection stays open.')
  @Duration()
  keepAlive = 5_000;
}
