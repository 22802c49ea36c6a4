import { Module } from '@nestjs/common';
import { ConfigModule } from 'classconf';
import { DatabaseConfig } from '../classes/database.config.js';
import { Endpoint } from '../classes/endpoint.js';
import { options } from '../classes/options.js';
import { AppController } from './app.controller.js';
import { DriverModule } from './driver.module.js';

@Module({
  imports: [
    ConfigModule.register(options),
    // Two calls, because Nest 10 merges dynamic modules that look alike.
    ConfigModule.forFeature([{ config: Endpoint, prefix: 'primary', name: 'primary' }]),
    ConfigModule.forFeature([{ config: Endpoint, prefix: 'replica', name: 'replica' }]),
    ConfigModule.inject(DatabaseConfig, DriverModule, ({ password, host, port }) => ({
      url: `db://app:${password}@${host}:${port}`,
    })),
  ],
  controllers: [AppController],
})
export class AppModule {}
