import { expect, it } from '@jest/globals';
import { COMPILERS } from '../support/compilers.js';
import { project, runNode } from '../support/process.js';

const SOURCE = `
  import { Configuration, Duration, loadConfigSync, Nested } from 'classconf/core';
  import { IsBoolean, IsEnum, IsInt, IsOptional, IsString } from 'class-validator';
  enum Mode { Fast = 'fast' }
  class Server { @IsString() host!: string; port = 80; }
  class Base { @IsString() kept = 'inherited'; }
  @Configuration('app')
  class App extends Base {
    @IsOptional() kept!: string;
    @IsString() id!: string;
    @IsInt() port: number | undefined;
    @IsBoolean() debug!: boolean;
    @IsEnum(Mode) mode!: Mode;
    @IsInt({ each: true }) ids!: number[];
    @Duration() wait!: number;
    @Nested(() => Server) main!: Server;
    @Nested(() => Server) servers!: Server[];
    @IsOptional() @IsString() unset?: string;
    bare?: string;
    retries = 1;
  }
  const env = {
    APP_ID: '007', APP_PORT: '1', APP_DEBUG: 'off', APP_MODE: 'FAST', APP_IDS: '1,2', APP_WAIT: '1s',
    APP_MAIN_HOST: '1', APP_SERVERS_0_HOST: '2', APP_BARE: 'x', APP_RETRIES: '3',
  };
  console.log(JSON.stringify(loadConfigSync({ env }).get(App)));`;

it.each(COMPILERS)('%s gives the same instance', async (_, compile) => {
  const { stdout } = await runNode(['main.cjs'], {
    cwd: project({ 'main.cjs': await compile(SOURCE) }),
  });
  expect(JSON.parse(stdout)).toEqual({
    kept: 'inherited',
    id: '007',
    port: 1,
    debug: false,
    mode: 'fast',
    ids: [1, 2],
    wait: 1000,
    main: { host: '1', port: 80 },
    servers: [{ host: '2', port: 80 }],
    retries: 3,
  });
});
