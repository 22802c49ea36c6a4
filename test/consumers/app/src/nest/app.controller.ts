import { Controller, Get, Inject } from '@nestjs/common';
import { InjectConfig } from 'classconf';
import { DatabaseConfig, Pool } from '../classes/database.config.js';
import { Endpoint } from '../classes/endpoint.js';
import { withTypes } from '../classes/observe.js';
import { DRIVER_OPTIONS } from './driver.module.js';

@Controller()
export class AppController {
  // Nest itself needs `@Inject` where the compiler emits no type metadata.
  constructor(
    @Inject(DatabaseConfig) private readonly database: DatabaseConfig,
    @Inject(Pool) private readonly pool: Pool,
    @InjectConfig('primary') private readonly primary: Endpoint,
    @InjectConfig('replica') private readonly replica: Endpoint,
    @Inject(DRIVER_OPTIONS) private readonly driver: object,
  ) {}

  @Get()
  injected() {
    const { database, pool, primary, replica, driver } = this;
    return withTypes({ host: database.host, pool, primary, replica, driver });
  }
}
